// What the design leaves unknown may be whatever is quickest; the harness fills RAM and registers.
-O3
--x-assign fast
--x-initial fast
// These two passes move work out of the conditions that let the model skip it.
-fno-dfg
-fno-split
