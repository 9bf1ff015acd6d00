*--#[ superoperators :
* P keeps the block-diagonal part of an operator. S divides each other term by its gap x, where
* [H0, term] = x*term, and drops the block-diagonal part.
*
* Takes:  the active expressions, and three procedures of the algebra. markDiagonal multiplies the
*         block-diagonal terms by the symbol diagonal, markGap multiplies each term by gap(x), and
*         invertGap turns gap(x)*gapPower^k into 1/x^k.
* Leaves: the same expressions, changed in place.
*
* FORM's statements act on every active expression. So each finished operator is hidden, by keep.

Symbols diagonal, gapPower;
#define HERMITIAN "1"
#define ANTIHERMITIAN "-1"

#procedure keep(names)
* Sorts the named expressions and hides them: they can still be read, but no longer change.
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
* Leaves two hidden expressions: diagonalPart = P source, and integral = S source.
  Local `diagonalPart' = `source';
  #call P
  #call keep(`diagonalPart')
  Local `integral' = `source';
  #call S
  #call keep(`integral')
#endprocedure
*--#] superoperators :
