*--#[ superoperators :
* P, S and sums of commutators, on top of an algebra's primitives.
* Finished operators are hidden expressions, so that statements act on the one being built.

Symbols diagonal, gapPower;
#define HERMITIAN "1"
#define ANTIHERMITIAN "-1"

#procedure keep(names)
* Finish the named expressions, and put them aside.
  .sort:keep;
  Hide `names';
  .sort:hide;
#endprocedure

#procedure P
  #call markDiagonal
  if (count(diagonal,1) == 0) discard;
  id diagonal = 1;
#endprocedure

#procedure S
  #call markDiagonal
  id diagonal = 0;
  multiply gapPower;
  #call markGap
  #call invertGap
#endprocedure

#procedure split(source,diagonalPart,integral)
* diagonalPart = P source and integral = S source.
  Local `diagonalPart' = `source';
  #call P
  #call keep(`diagonalPart')
  Local `integral' = `source';
  #call S
  #call keep(`integral')
#endprocedure
*--#] superoperators :
