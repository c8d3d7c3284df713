-- Merge sort. Its result is proved to be sorted, and as long as its argument.

data List<p : a -> a -> Bool> a = Nil | Cons (x : a) (List<p> a<p x>)
data Halves<p : a -> b -> Bool> a b = Halves (left : a) (b<p left>)
measure len : forall a. List a -> {v : Int | 0 <= v} = | Nil -> 0 | Cons x xs -> 1 + len xs
type Sorted a = List<(\x y. x <= y)> a

def rec split : forall a. xs : List a -> Halves<(\l r. len l + len r == len xs)> (List a) (List a) = \xs.
  case xs of
  | Nil -> Halves Nil Nil
  | Cons x rest -> case split rest of | Halves left right -> Halves (Cons x right) left end
  end

def rec merge : forall a. Ord a =>
    xs : Sorted a -> ys : Sorted a -> {v : Sorted a | len v == len xs + len ys} = \xs ys.
  case xs of
  | Nil -> ys
  | Cons x xr ->
    case ys of
    | Nil -> xs
    | Cons y yr ->
      if x <= y then Cons x (merge xr (Cons y yr)) else Cons y (merge (Cons x xr) yr)
    end
  end

def rec sort : forall a. Ord a => xs : List a -> {v : Sorted a | len v == len xs} = \xs.
  case xs of
  | Nil -> Nil
  | Cons x rest ->
    case rest of
    | Nil -> Cons x Nil
    | Cons _ _ -> case split xs of | Halves left right -> merge (sort left) (sort right) end
    end
  end

#eval sort (Cons 3 (Cons 1 (Cons 4 (Cons 1 (Cons 5 Nil)))))
