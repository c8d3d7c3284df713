-- Binary search over an array. Every index is proved to be in bounds, and the loop's invariant is
-- inferred.

type Array a
measure size : forall a. Array a -> {v : Int | 0 <= v}
type Below[n : Int] = {v : Int | 0 <= v && v < n}

val length : forall a. items : Array a -> {v : Int | v == size items}
val get : forall a. items : Array a -> Below[size items] -> a

data Option a = None | Some a

def search : forall a. Ord a => a -> items : Array a -> Option Below[size items] = \key items.
  let rec between = \low high.
    if low >= high then None
    else
      let middle = low + (high - low) / 2 in
      let found = get items middle in
      if found == key then Some middle
      else if found < key then between (middle + 1) high
      else between low middle
  in between 0 (length items)
