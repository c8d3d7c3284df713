-- A binary search tree. The order is part of the data type, so every tree that is built has it.

data Tree a = Leaf | Node (key : a) (Tree {v : a | v < key}) (Tree {v : a | key < v})
measure count : forall a. Tree a -> {v : Int | 0 <= v} =
  | Leaf -> 0
  | Node key left right -> 1 + count left + count right

def rec insert : forall a. Ord a => a -> Tree a -> {v : Tree a | 0 < count v} = \x tree.
  case tree of
  | Leaf -> Node x Leaf Leaf
  | Node key left right ->
    if x < key then Node key (insert x left) right
    else if key < x then Node key left (insert x right)
    else tree
  end

-- It needs no arm for `Leaf`.
def rec smallest : forall a. {v : Tree a | 0 < count v} -> a = \tree.
  case tree of
  | Node key left _ -> case left of | Leaf -> key | Node _ _ _ -> smallest left end
  end

#eval smallest (insert 2 (insert 1 (insert 3 Leaf)))
