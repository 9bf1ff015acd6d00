#: MaxTermSize 40000
#: WorkSpace 8000000
#: MaxWildcards 256
#: CompressSize 90000
#: SmallSize 67108864
#: SmallExtension 134217728
#: TermsInSmall 1048576
#: LargeSize 536870912
#: FilePatches 32
#: ScratchSize 2839170355
#: HideSize 5678340710
#: SubSmallSize 4194304
#: SubSmallExtension 8388608
#: SubTermsInSmall 65536
#: SubLargeSize 16777216
#: SubFilePatches 16
#-
#-
* henon to order 4: method kato, algorithm flow
* Written by kato-form 0.1.0, after A. S. Nikolaev, "Kato expansion in quantum canonical
* perturbation theory". H = H0 + alpha*H1 + ...; the generator is G = i*W; En is the effective
* Hamiltonian at order n. The procedures come first, and the steps of the calculation last.
Off statistics;
Format nospaces;
Format 255;

* Wildcards, and markers that the algorithms put on terms. All of them count as real.
Symbols j, k, m, n, r, s, x, y;
Symbols alpha, z, tag;
CFunctions gap, weight;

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

*--#[ commutators :
* Sums of commutators of Hermitian or anti-Hermitian operators: call addCommutator for each, then
* sumCommutators. The expression Sum then holds the total, for the length of one module.

Symbol pair;
#define PAIRS "0"
#define LEFT "0"

#procedure addCommutator(factor,left,right)
  #if (termsin(`left') > 0) && (termsin(`right') > 0)
    #redefine PAIRS "{`PAIRS'+1}"
    #call content(content`PAIRS',`right')
    Local Right`PAIRS' = `right'/$content`PAIRS';
    #redefine LEFT "`LEFT'+(`factor')*$content`PAIRS'*pair^`PAIRS'*`left'"
  #endif
#endprocedure

#procedure sumCommutators(symmetry,reach)
* symmetry is that of the total. Terms that need more than `reach' further orders to return to
* the diagonal may be left out.
  #if `PAIRS' == 0
    Local Sum = 0;
  #else
    #call prepareRight(`reach')
    .sort:right;
    Hide Right1,...,Right`PAIRS';
*   Sorting the left operands first spreads their products over the workers.
    Local Sum = `LEFT';
    #call prepareLeft(`reach')
    .sort:left;
*   Products of integers are far cheaper than products of fractions.
    #call content(scale,Sum)
    multiply 1/$scale;
    #call multiplyPairs(`reach')
    .sort:products;
    Drop Right1,...,Right`PAIRS';
    #call simplify
    multiply $scale;
    #call completeCommutators(`symmetry',`reach')
  #endif
  .sort:commutators;
  Drop Sum;
  #redefine PAIRS "0"
  #redefine LEFT "0"
#endprocedure
*--#] commutators :

*--#[ direct :
* The direct ordered exponential: the solution of dY/dalpha = sign*[W, Y] that starts from X.
* Each order j of X flows on its own, marked with tag^j:
*
*     (n - j) Y_n = sign * sum_k [W_k, Y_(n-1-k)]

#procedure directExponential(out,X,W,sign,n,reach)
  #do k=0,`n'-1
    #call addCommutator(-(`sign'),`out'T{`n'-1-`k'},`W'`k')
  #enddo
  #call sumCommutators(`HERMITIAN',`reach')
  Local `out'T`n' = Sum + tag^`n'*`X'`n';
  if (count(tag,1) < `n') id tag^j? = tag^j/(`n'-j);
  #call keep(`out'T`n')
  Local `out'`n' = `out'T`n';
  id tag = 1;
  #call keep(`out'`n')
#endprocedure
*--#] direct :

*--#[ flow :
* The flow of E = VH in alpha. With Y = V dH/dalpha and the moving generator M = VW,
*
*     dY/dalpha = [M, Y] for each order of dH/dalpha        dE/dalpha = Y + [M, E]
*
* E stays block-diagonal, which fixes (1-P)M. Kato's condition P_H W = 0 is PM = 0.

#procedure flow(n,reach)
  #call directExponential(Y,Slope,M,1,`n',`reach')
  #if "`reach'" != "0"
  #do k=1,`n'
    #call addCommutator(1,M{`n'-`k'},E`k')
  #enddo
  #endif
  #call sumCommutators(`HERMITIAN',`reach')
  Local Rate = Y`n' + Sum;
  #call keep(Rate)
  Local E{`n'+1} = Rate/{`n'+1};
  #call P
  #call keep(E{`n'+1})
  Drop Rate;
  Local M`n' = Rate;
  #call S
  #call keep(M`n')
#endprocedure
*--#] flow :

*--#[ coefficients :
* Coefficients are polynomials in these symbols:
Symbol im; * (-1)^(1/2)
Symbol root2; * (2)^(1/2)
Symbol hbarRoot; * (hbar)^(1/2)
* Any operator is A + part*B with Hermitian A and B. The symbol is real until it becomes i at the end.
Symbol part;
CFunctions flipped, rat;
#define SCALE "(hbarRoot*root2)"
#define ENERGY "(hbarRoot^2)"
#define PERENERGY "(hbarRoot^-2)"

#procedure simplify
  id im^2 = -1;
  id root2^2 = 2;
#endprocedure

#procedure prepareInput
  #call simplify
#endprocedure

#procedure content(result,operator)
* The largest number that leaves the operator's coefficients whole when divided out.
  #$`result' = 1;
  #if termsin(`operator') > 0
    #$`result' = content_(`operator');
    #inside $`result'
      dropsymbols;
    #endinside
  #endif
#endprocedure

#procedure multiplyByGap
* gapPower^k beside gap(x) becomes x^k, for k >= 0.
  id gap(x?)*gapPower^k?pos_ = gap(x)*x^k;
  #call simplify
#endprocedure

#procedure invertGap
* gap(x) * gapPower^k becomes 1/x^k.
  id gap(x?)*gapPower^k? = 1/x^k;
#endprocedure

#procedure restoreUnits(order,factor)
* The calculation absorbs a common factor into alpha, and measures energies in a common unit.
  multiply `SCALE'^`order'*(`factor');
  id part = im;
  #call simplify
  .sort:units;
#endprocedure
*--#] coefficients :

*--#[ oscillators :
* An operator is held as its Weyl symbol in Bj = sqrt(2)*adj and bj = sqrt(2)*aj, so that
* [bj,Bj] = 2 and all contraction weights are whole. A left factor is written in Cj and cj.
* Modes 2 and 1 are circular: b2 = a2 + i*a1 and b1 = a2 - i*a1.
* Every operator is unchanged when modes 1 and 2 are swapped.
#define MODES "2"
Symbols odd, B1,b1,C1,c1,m1,n1, B2,b2,C2,c2,m2,n2;
Symbols ad1,a1, ad2,a2;

#procedure markDiagonal
  if ((count(B1,1,b1,-1,B2,1,b2,-1) == 0)
  ) multiply diagonal;
#endprocedure

#procedure markGap
* Multiplies by gap(x), where [H0, term] = x*term.
  multiply gap(0);
  id B1^m1?*b1^n1?*B2^m2?*b2^n2?*gap(x?)
    = B1^m1*b1^n1*B2^m2*b2^n2*gap(x+(1)*(m1-n1)+(1)*(m2-n2));
#endprocedure

#procedure export(operator,order,factor)
* Out is the operator in Wick order, in the ladder operators adj and aj of the original modes.
  Local Out = `operator';
  .sort:copy;
  #do j=1,`MODES'
    id B`j'^m?pos_*b`j'^n?pos_
      = sum_(k,0,min_(m,n),binom_(m,k)*binom_(n,k)*fac_(k)*B`j'^(m-k)*b`j'^(n-k));
    .sort:wick;
  #enddo
  id B2 = 2*ad2 - B1;
  .sort:shear;
  id B1 = ad2 + im*ad1;
  id im^2 = -1;
  .sort:cartesian;
  id b2 = 2*a2 - b1;
  .sort:shear;
  id b1 = a2 - im*a1;
  id im^2 = -1;
  .sort:cartesian;
  #do j=1,`MODES'
    id B`j' = root2*ad`j';
    id b`j' = root2*a`j';
  #enddo
  #call restoreUnits(`order',`factor')
#endprocedure
*--#] oscillators :

*--#[ shifts :
* A term can be marked with its shift: a power of ei for each charge that P sets to zero.
Symbols e1, away;

#procedure markShift
  id B1^m?*b1^n? = B1^m*b1^n*e1^(1*(m-n));
  id B2^m?*b2^n? = B2^m*b2^n*e1^(1*(m-n));
#endprocedure

#procedure unmarkShift
  id e1^m? = 1;
#endprocedure

#procedure opposite(marker,operator)
* The marker becomes the terms of the operator, bracketed by its marks, that undo this term's shift.
  id `marker'*e1^m1?
    = `operator'[e1^(-m1)];
#endprocedure

#procedure withinTotal(orders)
* For marked terms: the charges together cannot fall by more than 3 in an order.
#endprocedure

#procedure within(orders)
* Drop the terms that cannot return to the diagonal in that many orders.
  #if "`orders'" != "all"
    if (count(B1,1,b1,-1,C1,1,c1,-1,B2,1,b2,-1,C2,1,c2,-1) > {`orders'*3/1}) discard;
    if (count(B1,-1,b1,1,C1,-1,c1,1,B2,-1,b2,1,C2,-1,c2,1) > {`orders'*3/1}) discard;
  #endif
#endprocedure
*--#] shifts :

*--#[ pairs :
* The oscillators' share of sumCommutators: symmetry, and pairing left terms with right ones.

#procedure unfold(symmetry)
* Add each term's images under the symmetries.
  multiply 1 + replace_(B1,B2,B2,B1,b1,b2,b2,b1);
  multiply 1 + (`symmetry')*replace_(B1,b1,b1,B1,B2,b2,b2,B2,im,-im);
#endprocedure
#define IMAGES "4"

#procedure asLeftFactor
  multiply replace_(B1,C1,b1,c1,B2,C2,b2,c2);
#endprocedure

#procedure prepareRight(reach)
  #if "`reach'" == "0"
    #call markShift
    Bracket+ e1;
  #endif
#endprocedure

#procedure prepareLeft(reach)
* One image of each term is enough: unfold gives the commutators of the others.
  if (count(B1,1,b1,-1,B2,1,b2,-1) < 0) discard;
  if (count(B1,1,b1,-1,B2,1,b2,-1) > 0) multiply 2;
  if (count(B1,1,b1,-1,B2,-1,b2,1) < 0) discard;
  if (count(B1,1,b1,-1,B2,-1,b2,1) > 0) multiply 2;
  multiply 2/`IMAGES';
  #if "`reach'" == "0"
    #call markShift
  #endif
  #call asLeftFactor
#endprocedure

#procedure multiplyPairs(reach)
  #do i=`PAIRS',1,-1
    #if "`reach'" == "0"
      #call opposite(pair^`i',Right`i')
    #else
      id pair^`i' = Right`i';
    #endif
  #enddo
  #if "`reach'" != "0"
    #call within(`reach')
  #endif
  #call contract(1)
#endprocedure

#procedure completeCommutators(symmetry,reach)
  #call unfold(`symmetry')
#endprocedure
*--#] pairs :

*--#[ contractions :
* contract turns (left factor)*(right factor) into the part of their Moyal product that has an odd
* number of contractions, which is half of their commutator. With sorted = 1 it may sort on the way.
#procedure contract(sorted)
  #do j=1,`MODES'-1
    if (count(C`j',1,c`j',1) > 0) id C`j'^m?*c`j'^n?*B`j'^r?*b`j'^s?
      = Even`j'(m,n,r,s) + odd*Odd`j'(m,n,r,s);
    id odd^2 = 1;
    #if `sorted'
      .sort:mode;
    #endif
  #enddo
  if (count(odd,1) == 0);
    id C`MODES'^m?*c`MODES'^n?*B`MODES'^r?*b`MODES'^s? = Odd`MODES'(m,n,r,s);
  else;
    id odd*C`MODES'^m?*c`MODES'^n?*B`MODES'^r?*b`MODES'^s? = Even`MODES'(m,n,r,s);
  endif;
#endprocedure

* The Moyal product of B^m*b^n and B^r*b^s in one mode, by the parity of its contractions.
#do j=1,`MODES'
CTable check,strict,Even`j'(0:6,0:6,0:8,0:8);
CTable check,strict,Odd`j'(0:6,0:6,0:8,0:8);
Fill Even`j'(0,0,0,0)=+1;
Fill Odd`j'(0,0,0,0)=0;
Fill Even`j'(0,0,0,1)=+1*b`j'^1;
Fill Odd`j'(0,0,0,1)=0;
Fill Even`j'(0,0,1,0)=+1*B`j'^1;
Fill Odd`j'(0,0,1,0)=0;
Fill Even`j'(0,0,0,2)=+1*b`j'^2;
Fill Odd`j'(0,0,0,2)=0;
Fill Even`j'(0,0,1,1)=+1*B`j'^1*b`j'^1;
Fill Odd`j'(0,0,1,1)=0;
Fill Even`j'(0,0,2,0)=+1*B`j'^2;
Fill Odd`j'(0,0,2,0)=0;
Fill Even`j'(0,0,0,3)=+1*b`j'^3;
Fill Odd`j'(0,0,0,3)=0;
Fill Even`j'(0,0,1,2)=+1*B`j'^1*b`j'^2;
Fill Odd`j'(0,0,1,2)=0;
Fill Even`j'(0,0,2,1)=+1*B`j'^2*b`j'^1;
Fill Odd`j'(0,0,2,1)=0;
Fill Even`j'(0,0,3,0)=+1*B`j'^3;
Fill Odd`j'(0,0,3,0)=0;
Fill Even`j'(0,0,0,4)=+1*b`j'^4;
Fill Odd`j'(0,0,0,4)=0;
Fill Even`j'(0,0,1,3)=+1*B`j'^1*b`j'^3;
Fill Odd`j'(0,0,1,3)=0;
Fill Even`j'(0,0,2,2)=+1*B`j'^2*b`j'^2;
Fill Odd`j'(0,0,2,2)=0;
Fill Even`j'(0,0,3,1)=+1*B`j'^3*b`j'^1;
Fill Odd`j'(0,0,3,1)=0;
Fill Even`j'(0,0,4,0)=+1*B`j'^4;
Fill Odd`j'(0,0,4,0)=0;
Fill Even`j'(0,0,0,5)=+1*b`j'^5;
Fill Odd`j'(0,0,0,5)=0;
Fill Even`j'(0,0,1,4)=+1*B`j'^1*b`j'^4;
Fill Odd`j'(0,0,1,4)=0;
Fill Even`j'(0,0,2,3)=+1*B`j'^2*b`j'^3;
Fill Odd`j'(0,0,2,3)=0;
Fill Even`j'(0,0,3,2)=+1*B`j'^3*b`j'^2;
Fill Odd`j'(0,0,3,2)=0;
Fill Even`j'(0,0,4,1)=+1*B`j'^4*b`j'^1;
Fill Odd`j'(0,0,4,1)=0;
Fill Even`j'(0,0,5,0)=+1*B`j'^5;
Fill Odd`j'(0,0,5,0)=0;
Fill Even`j'(0,0,0,6)=+1*b`j'^6;
Fill Odd`j'(0,0,0,6)=0;
Fill Even`j'(0,0,1,5)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(0,0,1,5)=0;
Fill Even`j'(0,0,2,4)=+1*B`j'^2*b`j'^4;
Fill Odd`j'(0,0,2,4)=0;
Fill Even`j'(0,0,3,3)=+1*B`j'^3*b`j'^3;
Fill Odd`j'(0,0,3,3)=0;
Fill Even`j'(0,0,4,2)=+1*B`j'^4*b`j'^2;
Fill Odd`j'(0,0,4,2)=0;
Fill Even`j'(0,0,5,1)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(0,0,5,1)=0;
Fill Even`j'(0,0,6,0)=+1*B`j'^6;
Fill Odd`j'(0,0,6,0)=0;
Fill Even`j'(0,0,0,7)=+1*b`j'^7;
Fill Odd`j'(0,0,0,7)=0;
Fill Even`j'(0,0,1,6)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(0,0,1,6)=0;
Fill Even`j'(0,0,2,5)=+1*B`j'^2*b`j'^5;
Fill Odd`j'(0,0,2,5)=0;
Fill Even`j'(0,0,3,4)=+1*B`j'^3*b`j'^4;
Fill Odd`j'(0,0,3,4)=0;
Fill Even`j'(0,0,4,3)=+1*B`j'^4*b`j'^3;
Fill Odd`j'(0,0,4,3)=0;
Fill Even`j'(0,0,5,2)=+1*B`j'^5*b`j'^2;
Fill Odd`j'(0,0,5,2)=0;
Fill Even`j'(0,0,6,1)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(0,0,6,1)=0;
Fill Even`j'(0,0,7,0)=+1*B`j'^7;
Fill Odd`j'(0,0,7,0)=0;
Fill Even`j'(0,0,0,8)=+1*b`j'^8;
Fill Odd`j'(0,0,0,8)=0;
Fill Even`j'(0,0,1,7)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(0,0,1,7)=0;
Fill Even`j'(0,0,2,6)=+1*B`j'^2*b`j'^6;
Fill Odd`j'(0,0,2,6)=0;
Fill Even`j'(0,0,3,5)=+1*B`j'^3*b`j'^5;
Fill Odd`j'(0,0,3,5)=0;
Fill Even`j'(0,0,4,4)=+1*B`j'^4*b`j'^4;
Fill Odd`j'(0,0,4,4)=0;
Fill Even`j'(0,0,5,3)=+1*B`j'^5*b`j'^3;
Fill Odd`j'(0,0,5,3)=0;
Fill Even`j'(0,0,6,2)=+1*B`j'^6*b`j'^2;
Fill Odd`j'(0,0,6,2)=0;
Fill Even`j'(0,0,7,1)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(0,0,7,1)=0;
Fill Even`j'(0,0,8,0)=+1*B`j'^8;
Fill Odd`j'(0,0,8,0)=0;
Fill Even`j'(0,1,0,0)=+1*b`j'^1;
Fill Odd`j'(0,1,0,0)=0;
Fill Even`j'(0,1,0,1)=+1*b`j'^2;
Fill Odd`j'(0,1,0,1)=0;
Fill Even`j'(0,1,1,0)=+1*B`j'^1*b`j'^1;
Fill Odd`j'(0,1,1,0)=+1;
Fill Even`j'(0,1,0,2)=+1*b`j'^3;
Fill Odd`j'(0,1,0,2)=0;
Fill Even`j'(0,1,1,1)=+1*B`j'^1*b`j'^2;
Fill Odd`j'(0,1,1,1)=+1*b`j'^1;
Fill Even`j'(0,1,2,0)=+1*B`j'^2*b`j'^1;
Fill Odd`j'(0,1,2,0)=+2*B`j'^1;
Fill Even`j'(0,1,0,3)=+1*b`j'^4;
Fill Odd`j'(0,1,0,3)=0;
Fill Even`j'(0,1,1,2)=+1*B`j'^1*b`j'^3;
Fill Odd`j'(0,1,1,2)=+1*b`j'^2;
Fill Even`j'(0,1,2,1)=+1*B`j'^2*b`j'^2;
Fill Odd`j'(0,1,2,1)=+2*B`j'^1*b`j'^1;
Fill Even`j'(0,1,3,0)=+1*B`j'^3*b`j'^1;
Fill Odd`j'(0,1,3,0)=+3*B`j'^2;
Fill Even`j'(0,1,0,4)=+1*b`j'^5;
Fill Odd`j'(0,1,0,4)=0;
Fill Even`j'(0,1,1,3)=+1*B`j'^1*b`j'^4;
Fill Odd`j'(0,1,1,3)=+1*b`j'^3;
Fill Even`j'(0,1,2,2)=+1*B`j'^2*b`j'^3;
Fill Odd`j'(0,1,2,2)=+2*B`j'^1*b`j'^2;
Fill Even`j'(0,1,3,1)=+1*B`j'^3*b`j'^2;
Fill Odd`j'(0,1,3,1)=+3*B`j'^2*b`j'^1;
Fill Even`j'(0,1,4,0)=+1*B`j'^4*b`j'^1;
Fill Odd`j'(0,1,4,0)=+4*B`j'^3;
Fill Even`j'(0,1,0,5)=+1*b`j'^6;
Fill Odd`j'(0,1,0,5)=0;
Fill Even`j'(0,1,1,4)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(0,1,1,4)=+1*b`j'^4;
Fill Even`j'(0,1,2,3)=+1*B`j'^2*b`j'^4;
Fill Odd`j'(0,1,2,3)=+2*B`j'^1*b`j'^3;
Fill Even`j'(0,1,3,2)=+1*B`j'^3*b`j'^3;
Fill Odd`j'(0,1,3,2)=+3*B`j'^2*b`j'^2;
Fill Even`j'(0,1,4,1)=+1*B`j'^4*b`j'^2;
Fill Odd`j'(0,1,4,1)=+4*B`j'^3*b`j'^1;
Fill Even`j'(0,1,5,0)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(0,1,5,0)=+5*B`j'^4;
Fill Even`j'(0,1,0,6)=+1*b`j'^7;
Fill Odd`j'(0,1,0,6)=0;
Fill Even`j'(0,1,1,5)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(0,1,1,5)=+1*b`j'^5;
Fill Even`j'(0,1,2,4)=+1*B`j'^2*b`j'^5;
Fill Odd`j'(0,1,2,4)=+2*B`j'^1*b`j'^4;
Fill Even`j'(0,1,3,3)=+1*B`j'^3*b`j'^4;
Fill Odd`j'(0,1,3,3)=+3*B`j'^2*b`j'^3;
Fill Even`j'(0,1,4,2)=+1*B`j'^4*b`j'^3;
Fill Odd`j'(0,1,4,2)=+4*B`j'^3*b`j'^2;
Fill Even`j'(0,1,5,1)=+1*B`j'^5*b`j'^2;
Fill Odd`j'(0,1,5,1)=+5*B`j'^4*b`j'^1;
Fill Even`j'(0,1,6,0)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(0,1,6,0)=+6*B`j'^5;
Fill Even`j'(0,1,0,7)=+1*b`j'^8;
Fill Odd`j'(0,1,0,7)=0;
Fill Even`j'(0,1,1,6)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(0,1,1,6)=+1*b`j'^6;
Fill Even`j'(0,1,2,5)=+1*B`j'^2*b`j'^6;
Fill Odd`j'(0,1,2,5)=+2*B`j'^1*b`j'^5;
Fill Even`j'(0,1,3,4)=+1*B`j'^3*b`j'^5;
Fill Odd`j'(0,1,3,4)=+3*B`j'^2*b`j'^4;
Fill Even`j'(0,1,4,3)=+1*B`j'^4*b`j'^4;
Fill Odd`j'(0,1,4,3)=+4*B`j'^3*b`j'^3;
Fill Even`j'(0,1,5,2)=+1*B`j'^5*b`j'^3;
Fill Odd`j'(0,1,5,2)=+5*B`j'^4*b`j'^2;
Fill Even`j'(0,1,6,1)=+1*B`j'^6*b`j'^2;
Fill Odd`j'(0,1,6,1)=+6*B`j'^5*b`j'^1;
Fill Even`j'(0,1,7,0)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(0,1,7,0)=+7*B`j'^6;
Fill Even`j'(0,2,0,0)=+1*b`j'^2;
Fill Odd`j'(0,2,0,0)=0;
Fill Even`j'(0,2,0,1)=+1*b`j'^3;
Fill Odd`j'(0,2,0,1)=0;
Fill Even`j'(0,2,1,0)=+1*B`j'^1*b`j'^2;
Fill Odd`j'(0,2,1,0)=+2*b`j'^1;
Fill Even`j'(0,2,0,2)=+1*b`j'^4;
Fill Odd`j'(0,2,0,2)=0;
Fill Even`j'(0,2,1,1)=+1*B`j'^1*b`j'^3;
Fill Odd`j'(0,2,1,1)=+2*b`j'^2;
Fill Even`j'(0,2,2,0)=+1*B`j'^2*b`j'^2+2;
Fill Odd`j'(0,2,2,0)=+4*B`j'^1*b`j'^1;
Fill Even`j'(0,2,0,3)=+1*b`j'^5;
Fill Odd`j'(0,2,0,3)=0;
Fill Even`j'(0,2,1,2)=+1*B`j'^1*b`j'^4;
Fill Odd`j'(0,2,1,2)=+2*b`j'^3;
Fill Even`j'(0,2,2,1)=+1*B`j'^2*b`j'^3+2*b`j'^1;
Fill Odd`j'(0,2,2,1)=+4*B`j'^1*b`j'^2;
Fill Even`j'(0,2,3,0)=+1*B`j'^3*b`j'^2+6*B`j'^1;
Fill Odd`j'(0,2,3,0)=+6*B`j'^2*b`j'^1;
Fill Even`j'(0,2,0,4)=+1*b`j'^6;
Fill Odd`j'(0,2,0,4)=0;
Fill Even`j'(0,2,1,3)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(0,2,1,3)=+2*b`j'^4;
Fill Even`j'(0,2,2,2)=+1*B`j'^2*b`j'^4+2*b`j'^2;
Fill Odd`j'(0,2,2,2)=+4*B`j'^1*b`j'^3;
Fill Even`j'(0,2,3,1)=+1*B`j'^3*b`j'^3+6*B`j'^1*b`j'^1;
Fill Odd`j'(0,2,3,1)=+6*B`j'^2*b`j'^2;
Fill Even`j'(0,2,4,0)=+1*B`j'^4*b`j'^2+12*B`j'^2;
Fill Odd`j'(0,2,4,0)=+8*B`j'^3*b`j'^1;
Fill Even`j'(0,2,0,5)=+1*b`j'^7;
Fill Odd`j'(0,2,0,5)=0;
Fill Even`j'(0,2,1,4)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(0,2,1,4)=+2*b`j'^5;
Fill Even`j'(0,2,2,3)=+1*B`j'^2*b`j'^5+2*b`j'^3;
Fill Odd`j'(0,2,2,3)=+4*B`j'^1*b`j'^4;
Fill Even`j'(0,2,3,2)=+1*B`j'^3*b`j'^4+6*B`j'^1*b`j'^2;
Fill Odd`j'(0,2,3,2)=+6*B`j'^2*b`j'^3;
Fill Even`j'(0,2,4,1)=+1*B`j'^4*b`j'^3+12*B`j'^2*b`j'^1;
Fill Odd`j'(0,2,4,1)=+8*B`j'^3*b`j'^2;
Fill Even`j'(0,2,5,0)=+1*B`j'^5*b`j'^2+20*B`j'^3;
Fill Odd`j'(0,2,5,0)=+10*B`j'^4*b`j'^1;
Fill Even`j'(0,2,0,6)=+1*b`j'^8;
Fill Odd`j'(0,2,0,6)=0;
Fill Even`j'(0,2,1,5)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(0,2,1,5)=+2*b`j'^6;
Fill Even`j'(0,2,2,4)=+1*B`j'^2*b`j'^6+2*b`j'^4;
Fill Odd`j'(0,2,2,4)=+4*B`j'^1*b`j'^5;
Fill Even`j'(0,2,3,3)=+1*B`j'^3*b`j'^5+6*B`j'^1*b`j'^3;
Fill Odd`j'(0,2,3,3)=+6*B`j'^2*b`j'^4;
Fill Even`j'(0,2,4,2)=+1*B`j'^4*b`j'^4+12*B`j'^2*b`j'^2;
Fill Odd`j'(0,2,4,2)=+8*B`j'^3*b`j'^3;
Fill Even`j'(0,2,5,1)=+1*B`j'^5*b`j'^3+20*B`j'^3*b`j'^1;
Fill Odd`j'(0,2,5,1)=+10*B`j'^4*b`j'^2;
Fill Even`j'(0,2,6,0)=+1*B`j'^6*b`j'^2+30*B`j'^4;
Fill Odd`j'(0,2,6,0)=+12*B`j'^5*b`j'^1;
Fill Even`j'(0,3,0,0)=+1*b`j'^3;
Fill Odd`j'(0,3,0,0)=0;
Fill Even`j'(0,3,0,1)=+1*b`j'^4;
Fill Odd`j'(0,3,0,1)=0;
Fill Even`j'(0,3,1,0)=+1*B`j'^1*b`j'^3;
Fill Odd`j'(0,3,1,0)=+3*b`j'^2;
Fill Even`j'(0,3,0,2)=+1*b`j'^5;
Fill Odd`j'(0,3,0,2)=0;
Fill Even`j'(0,3,1,1)=+1*B`j'^1*b`j'^4;
Fill Odd`j'(0,3,1,1)=+3*b`j'^3;
Fill Even`j'(0,3,2,0)=+1*B`j'^2*b`j'^3+6*b`j'^1;
Fill Odd`j'(0,3,2,0)=+6*B`j'^1*b`j'^2;
Fill Even`j'(0,3,0,3)=+1*b`j'^6;
Fill Odd`j'(0,3,0,3)=0;
Fill Even`j'(0,3,1,2)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(0,3,1,2)=+3*b`j'^4;
Fill Even`j'(0,3,2,1)=+1*B`j'^2*b`j'^4+6*b`j'^2;
Fill Odd`j'(0,3,2,1)=+6*B`j'^1*b`j'^3;
Fill Even`j'(0,3,3,0)=+1*B`j'^3*b`j'^3+18*B`j'^1*b`j'^1;
Fill Odd`j'(0,3,3,0)=+9*B`j'^2*b`j'^2+6;
Fill Even`j'(0,3,0,4)=+1*b`j'^7;
Fill Odd`j'(0,3,0,4)=0;
Fill Even`j'(0,3,1,3)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(0,3,1,3)=+3*b`j'^5;
Fill Even`j'(0,3,2,2)=+1*B`j'^2*b`j'^5+6*b`j'^3;
Fill Odd`j'(0,3,2,2)=+6*B`j'^1*b`j'^4;
Fill Even`j'(0,3,3,1)=+1*B`j'^3*b`j'^4+18*B`j'^1*b`j'^2;
Fill Odd`j'(0,3,3,1)=+9*B`j'^2*b`j'^3+6*b`j'^1;
Fill Even`j'(0,3,4,0)=+1*B`j'^4*b`j'^3+36*B`j'^2*b`j'^1;
Fill Odd`j'(0,3,4,0)=+12*B`j'^3*b`j'^2+24*B`j'^1;
Fill Even`j'(0,3,0,5)=+1*b`j'^8;
Fill Odd`j'(0,3,0,5)=0;
Fill Even`j'(0,3,1,4)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(0,3,1,4)=+3*b`j'^6;
Fill Even`j'(0,3,2,3)=+1*B`j'^2*b`j'^6+6*b`j'^4;
Fill Odd`j'(0,3,2,3)=+6*B`j'^1*b`j'^5;
Fill Even`j'(0,3,3,2)=+1*B`j'^3*b`j'^5+18*B`j'^1*b`j'^3;
Fill Odd`j'(0,3,3,2)=+9*B`j'^2*b`j'^4+6*b`j'^2;
Fill Even`j'(0,3,4,1)=+1*B`j'^4*b`j'^4+36*B`j'^2*b`j'^2;
Fill Odd`j'(0,3,4,1)=+12*B`j'^3*b`j'^3+24*B`j'^1*b`j'^1;
Fill Even`j'(0,3,5,0)=+1*B`j'^5*b`j'^3+60*B`j'^3*b`j'^1;
Fill Odd`j'(0,3,5,0)=+15*B`j'^4*b`j'^2+60*B`j'^2;
Fill Even`j'(0,4,0,0)=+1*b`j'^4;
Fill Odd`j'(0,4,0,0)=0;
Fill Even`j'(0,4,0,1)=+1*b`j'^5;
Fill Odd`j'(0,4,0,1)=0;
Fill Even`j'(0,4,1,0)=+1*B`j'^1*b`j'^4;
Fill Odd`j'(0,4,1,0)=+4*b`j'^3;
Fill Even`j'(0,4,0,2)=+1*b`j'^6;
Fill Odd`j'(0,4,0,2)=0;
Fill Even`j'(0,4,1,1)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(0,4,1,1)=+4*b`j'^4;
Fill Even`j'(0,4,2,0)=+1*B`j'^2*b`j'^4+12*b`j'^2;
Fill Odd`j'(0,4,2,0)=+8*B`j'^1*b`j'^3;
Fill Even`j'(0,4,0,3)=+1*b`j'^7;
Fill Odd`j'(0,4,0,3)=0;
Fill Even`j'(0,4,1,2)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(0,4,1,2)=+4*b`j'^5;
Fill Even`j'(0,4,2,1)=+1*B`j'^2*b`j'^5+12*b`j'^3;
Fill Odd`j'(0,4,2,1)=+8*B`j'^1*b`j'^4;
Fill Even`j'(0,4,3,0)=+1*B`j'^3*b`j'^4+36*B`j'^1*b`j'^2;
Fill Odd`j'(0,4,3,0)=+12*B`j'^2*b`j'^3+24*b`j'^1;
Fill Even`j'(0,4,0,4)=+1*b`j'^8;
Fill Odd`j'(0,4,0,4)=0;
Fill Even`j'(0,4,1,3)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(0,4,1,3)=+4*b`j'^6;
Fill Even`j'(0,4,2,2)=+1*B`j'^2*b`j'^6+12*b`j'^4;
Fill Odd`j'(0,4,2,2)=+8*B`j'^1*b`j'^5;
Fill Even`j'(0,4,3,1)=+1*B`j'^3*b`j'^5+36*B`j'^1*b`j'^3;
Fill Odd`j'(0,4,3,1)=+12*B`j'^2*b`j'^4+24*b`j'^2;
Fill Even`j'(0,4,4,0)=+1*B`j'^4*b`j'^4+72*B`j'^2*b`j'^2+24;
Fill Odd`j'(0,4,4,0)=+16*B`j'^3*b`j'^3+96*B`j'^1*b`j'^1;
Fill Even`j'(0,5,0,0)=+1*b`j'^5;
Fill Odd`j'(0,5,0,0)=0;
Fill Even`j'(0,5,0,1)=+1*b`j'^6;
Fill Odd`j'(0,5,0,1)=0;
Fill Even`j'(0,5,1,0)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(0,5,1,0)=+5*b`j'^4;
Fill Even`j'(0,5,0,2)=+1*b`j'^7;
Fill Odd`j'(0,5,0,2)=0;
Fill Even`j'(0,5,1,1)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(0,5,1,1)=+5*b`j'^5;
Fill Even`j'(0,5,2,0)=+1*B`j'^2*b`j'^5+20*b`j'^3;
Fill Odd`j'(0,5,2,0)=+10*B`j'^1*b`j'^4;
Fill Even`j'(0,5,0,3)=+1*b`j'^8;
Fill Odd`j'(0,5,0,3)=0;
Fill Even`j'(0,5,1,2)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(0,5,1,2)=+5*b`j'^6;
Fill Even`j'(0,5,2,1)=+1*B`j'^2*b`j'^6+20*b`j'^4;
Fill Odd`j'(0,5,2,1)=+10*B`j'^1*b`j'^5;
Fill Even`j'(0,5,3,0)=+1*B`j'^3*b`j'^5+60*B`j'^1*b`j'^3;
Fill Odd`j'(0,5,3,0)=+15*B`j'^2*b`j'^4+60*b`j'^2;
Fill Even`j'(0,6,0,0)=+1*b`j'^6;
Fill Odd`j'(0,6,0,0)=0;
Fill Even`j'(0,6,0,1)=+1*b`j'^7;
Fill Odd`j'(0,6,0,1)=0;
Fill Even`j'(0,6,1,0)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(0,6,1,0)=+6*b`j'^5;
Fill Even`j'(0,6,0,2)=+1*b`j'^8;
Fill Odd`j'(0,6,0,2)=0;
Fill Even`j'(0,6,1,1)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(0,6,1,1)=+6*b`j'^6;
Fill Even`j'(0,6,2,0)=+1*B`j'^2*b`j'^6+30*b`j'^4;
Fill Odd`j'(0,6,2,0)=+12*B`j'^1*b`j'^5;
Fill Even`j'(1,0,0,0)=+1*B`j'^1;
Fill Odd`j'(1,0,0,0)=0;
Fill Even`j'(1,0,0,1)=+1*B`j'^1*b`j'^1;
Fill Odd`j'(1,0,0,1)=-1;
Fill Even`j'(1,0,1,0)=+1*B`j'^2;
Fill Odd`j'(1,0,1,0)=0;
Fill Even`j'(1,0,0,2)=+1*B`j'^1*b`j'^2;
Fill Odd`j'(1,0,0,2)=-2*b`j'^1;
Fill Even`j'(1,0,1,1)=+1*B`j'^2*b`j'^1;
Fill Odd`j'(1,0,1,1)=-1*B`j'^1;
Fill Even`j'(1,0,2,0)=+1*B`j'^3;
Fill Odd`j'(1,0,2,0)=0;
Fill Even`j'(1,0,0,3)=+1*B`j'^1*b`j'^3;
Fill Odd`j'(1,0,0,3)=-3*b`j'^2;
Fill Even`j'(1,0,1,2)=+1*B`j'^2*b`j'^2;
Fill Odd`j'(1,0,1,2)=-2*B`j'^1*b`j'^1;
Fill Even`j'(1,0,2,1)=+1*B`j'^3*b`j'^1;
Fill Odd`j'(1,0,2,1)=-1*B`j'^2;
Fill Even`j'(1,0,3,0)=+1*B`j'^4;
Fill Odd`j'(1,0,3,0)=0;
Fill Even`j'(1,0,0,4)=+1*B`j'^1*b`j'^4;
Fill Odd`j'(1,0,0,4)=-4*b`j'^3;
Fill Even`j'(1,0,1,3)=+1*B`j'^2*b`j'^3;
Fill Odd`j'(1,0,1,3)=-3*B`j'^1*b`j'^2;
Fill Even`j'(1,0,2,2)=+1*B`j'^3*b`j'^2;
Fill Odd`j'(1,0,2,2)=-2*B`j'^2*b`j'^1;
Fill Even`j'(1,0,3,1)=+1*B`j'^4*b`j'^1;
Fill Odd`j'(1,0,3,1)=-1*B`j'^3;
Fill Even`j'(1,0,4,0)=+1*B`j'^5;
Fill Odd`j'(1,0,4,0)=0;
Fill Even`j'(1,0,0,5)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(1,0,0,5)=-5*b`j'^4;
Fill Even`j'(1,0,1,4)=+1*B`j'^2*b`j'^4;
Fill Odd`j'(1,0,1,4)=-4*B`j'^1*b`j'^3;
Fill Even`j'(1,0,2,3)=+1*B`j'^3*b`j'^3;
Fill Odd`j'(1,0,2,3)=-3*B`j'^2*b`j'^2;
Fill Even`j'(1,0,3,2)=+1*B`j'^4*b`j'^2;
Fill Odd`j'(1,0,3,2)=-2*B`j'^3*b`j'^1;
Fill Even`j'(1,0,4,1)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(1,0,4,1)=-1*B`j'^4;
Fill Even`j'(1,0,5,0)=+1*B`j'^6;
Fill Odd`j'(1,0,5,0)=0;
Fill Even`j'(1,0,0,6)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(1,0,0,6)=-6*b`j'^5;
Fill Even`j'(1,0,1,5)=+1*B`j'^2*b`j'^5;
Fill Odd`j'(1,0,1,5)=-5*B`j'^1*b`j'^4;
Fill Even`j'(1,0,2,4)=+1*B`j'^3*b`j'^4;
Fill Odd`j'(1,0,2,4)=-4*B`j'^2*b`j'^3;
Fill Even`j'(1,0,3,3)=+1*B`j'^4*b`j'^3;
Fill Odd`j'(1,0,3,3)=-3*B`j'^3*b`j'^2;
Fill Even`j'(1,0,4,2)=+1*B`j'^5*b`j'^2;
Fill Odd`j'(1,0,4,2)=-2*B`j'^4*b`j'^1;
Fill Even`j'(1,0,5,1)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(1,0,5,1)=-1*B`j'^5;
Fill Even`j'(1,0,6,0)=+1*B`j'^7;
Fill Odd`j'(1,0,6,0)=0;
Fill Even`j'(1,0,0,7)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(1,0,0,7)=-7*b`j'^6;
Fill Even`j'(1,0,1,6)=+1*B`j'^2*b`j'^6;
Fill Odd`j'(1,0,1,6)=-6*B`j'^1*b`j'^5;
Fill Even`j'(1,0,2,5)=+1*B`j'^3*b`j'^5;
Fill Odd`j'(1,0,2,5)=-5*B`j'^2*b`j'^4;
Fill Even`j'(1,0,3,4)=+1*B`j'^4*b`j'^4;
Fill Odd`j'(1,0,3,4)=-4*B`j'^3*b`j'^3;
Fill Even`j'(1,0,4,3)=+1*B`j'^5*b`j'^3;
Fill Odd`j'(1,0,4,3)=-3*B`j'^4*b`j'^2;
Fill Even`j'(1,0,5,2)=+1*B`j'^6*b`j'^2;
Fill Odd`j'(1,0,5,2)=-2*B`j'^5*b`j'^1;
Fill Even`j'(1,0,6,1)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(1,0,6,1)=-1*B`j'^6;
Fill Even`j'(1,0,7,0)=+1*B`j'^8;
Fill Odd`j'(1,0,7,0)=0;
Fill Even`j'(1,1,0,0)=+1*B`j'^1*b`j'^1;
Fill Odd`j'(1,1,0,0)=0;
Fill Even`j'(1,1,0,1)=+1*B`j'^1*b`j'^2;
Fill Odd`j'(1,1,0,1)=-1*b`j'^1;
Fill Even`j'(1,1,1,0)=+1*B`j'^2*b`j'^1;
Fill Odd`j'(1,1,1,0)=+1*B`j'^1;
Fill Even`j'(1,1,0,2)=+1*B`j'^1*b`j'^3;
Fill Odd`j'(1,1,0,2)=-2*b`j'^2;
Fill Even`j'(1,1,1,1)=+1*B`j'^2*b`j'^2-1;
Fill Odd`j'(1,1,1,1)=0;
Fill Even`j'(1,1,2,0)=+1*B`j'^3*b`j'^1;
Fill Odd`j'(1,1,2,0)=+2*B`j'^2;
Fill Even`j'(1,1,0,3)=+1*B`j'^1*b`j'^4;
Fill Odd`j'(1,1,0,3)=-3*b`j'^3;
Fill Even`j'(1,1,1,2)=+1*B`j'^2*b`j'^3-2*b`j'^1;
Fill Odd`j'(1,1,1,2)=-1*B`j'^1*b`j'^2;
Fill Even`j'(1,1,2,1)=+1*B`j'^3*b`j'^2-2*B`j'^1;
Fill Odd`j'(1,1,2,1)=+1*B`j'^2*b`j'^1;
Fill Even`j'(1,1,3,0)=+1*B`j'^4*b`j'^1;
Fill Odd`j'(1,1,3,0)=+3*B`j'^3;
Fill Even`j'(1,1,0,4)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(1,1,0,4)=-4*b`j'^4;
Fill Even`j'(1,1,1,3)=+1*B`j'^2*b`j'^4-3*b`j'^2;
Fill Odd`j'(1,1,1,3)=-2*B`j'^1*b`j'^3;
Fill Even`j'(1,1,2,2)=+1*B`j'^3*b`j'^3-4*B`j'^1*b`j'^1;
Fill Odd`j'(1,1,2,2)=0;
Fill Even`j'(1,1,3,1)=+1*B`j'^4*b`j'^2-3*B`j'^2;
Fill Odd`j'(1,1,3,1)=+2*B`j'^3*b`j'^1;
Fill Even`j'(1,1,4,0)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(1,1,4,0)=+4*B`j'^4;
Fill Even`j'(1,1,0,5)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(1,1,0,5)=-5*b`j'^5;
Fill Even`j'(1,1,1,4)=+1*B`j'^2*b`j'^5-4*b`j'^3;
Fill Odd`j'(1,1,1,4)=-3*B`j'^1*b`j'^4;
Fill Even`j'(1,1,2,3)=+1*B`j'^3*b`j'^4-6*B`j'^1*b`j'^2;
Fill Odd`j'(1,1,2,3)=-1*B`j'^2*b`j'^3;
Fill Even`j'(1,1,3,2)=+1*B`j'^4*b`j'^3-6*B`j'^2*b`j'^1;
Fill Odd`j'(1,1,3,2)=+1*B`j'^3*b`j'^2;
Fill Even`j'(1,1,4,1)=+1*B`j'^5*b`j'^2-4*B`j'^3;
Fill Odd`j'(1,1,4,1)=+3*B`j'^4*b`j'^1;
Fill Even`j'(1,1,5,0)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(1,1,5,0)=+5*B`j'^5;
Fill Even`j'(1,1,0,6)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(1,1,0,6)=-6*b`j'^6;
Fill Even`j'(1,1,1,5)=+1*B`j'^2*b`j'^6-5*b`j'^4;
Fill Odd`j'(1,1,1,5)=-4*B`j'^1*b`j'^5;
Fill Even`j'(1,1,2,4)=+1*B`j'^3*b`j'^5-8*B`j'^1*b`j'^3;
Fill Odd`j'(1,1,2,4)=-2*B`j'^2*b`j'^4;
Fill Even`j'(1,1,3,3)=+1*B`j'^4*b`j'^4-9*B`j'^2*b`j'^2;
Fill Odd`j'(1,1,3,3)=0;
Fill Even`j'(1,1,4,2)=+1*B`j'^5*b`j'^3-8*B`j'^3*b`j'^1;
Fill Odd`j'(1,1,4,2)=+2*B`j'^4*b`j'^2;
Fill Even`j'(1,1,5,1)=+1*B`j'^6*b`j'^2-5*B`j'^4;
Fill Odd`j'(1,1,5,1)=+4*B`j'^5*b`j'^1;
Fill Even`j'(1,1,6,0)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(1,1,6,0)=+6*B`j'^6;
Fill Even`j'(1,2,0,0)=+1*B`j'^1*b`j'^2;
Fill Odd`j'(1,2,0,0)=0;
Fill Even`j'(1,2,0,1)=+1*B`j'^1*b`j'^3;
Fill Odd`j'(1,2,0,1)=-1*b`j'^2;
Fill Even`j'(1,2,1,0)=+1*B`j'^2*b`j'^2;
Fill Odd`j'(1,2,1,0)=+2*B`j'^1*b`j'^1;
Fill Even`j'(1,2,0,2)=+1*B`j'^1*b`j'^4;
Fill Odd`j'(1,2,0,2)=-2*b`j'^3;
Fill Even`j'(1,2,1,1)=+1*B`j'^2*b`j'^3-2*b`j'^1;
Fill Odd`j'(1,2,1,1)=+1*B`j'^1*b`j'^2;
Fill Even`j'(1,2,2,0)=+1*B`j'^3*b`j'^2+2*B`j'^1;
Fill Odd`j'(1,2,2,0)=+4*B`j'^2*b`j'^1;
Fill Even`j'(1,2,0,3)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(1,2,0,3)=-3*b`j'^4;
Fill Even`j'(1,2,1,2)=+1*B`j'^2*b`j'^4-4*b`j'^2;
Fill Odd`j'(1,2,1,2)=0;
Fill Even`j'(1,2,2,1)=+1*B`j'^3*b`j'^3-2*B`j'^1*b`j'^1;
Fill Odd`j'(1,2,2,1)=+3*B`j'^2*b`j'^2-2;
Fill Even`j'(1,2,3,0)=+1*B`j'^4*b`j'^2+6*B`j'^2;
Fill Odd`j'(1,2,3,0)=+6*B`j'^3*b`j'^1;
Fill Even`j'(1,2,0,4)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(1,2,0,4)=-4*b`j'^5;
Fill Even`j'(1,2,1,3)=+1*B`j'^2*b`j'^5-6*b`j'^3;
Fill Odd`j'(1,2,1,3)=-1*B`j'^1*b`j'^4;
Fill Even`j'(1,2,2,2)=+1*B`j'^3*b`j'^4-6*B`j'^1*b`j'^2;
Fill Odd`j'(1,2,2,2)=+2*B`j'^2*b`j'^3-4*b`j'^1;
Fill Even`j'(1,2,3,1)=+1*B`j'^4*b`j'^3;
Fill Odd`j'(1,2,3,1)=+5*B`j'^3*b`j'^2-6*B`j'^1;
Fill Even`j'(1,2,4,0)=+1*B`j'^5*b`j'^2+12*B`j'^3;
Fill Odd`j'(1,2,4,0)=+8*B`j'^4*b`j'^1;
Fill Even`j'(1,2,0,5)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(1,2,0,5)=-5*b`j'^6;
Fill Even`j'(1,2,1,4)=+1*B`j'^2*b`j'^6-8*b`j'^4;
Fill Odd`j'(1,2,1,4)=-2*B`j'^1*b`j'^5;
Fill Even`j'(1,2,2,3)=+1*B`j'^3*b`j'^5-10*B`j'^1*b`j'^3;
Fill Odd`j'(1,2,2,3)=+1*B`j'^2*b`j'^4-6*b`j'^2;
Fill Even`j'(1,2,3,2)=+1*B`j'^4*b`j'^4-6*B`j'^2*b`j'^2;
Fill Odd`j'(1,2,3,2)=+4*B`j'^3*b`j'^3-12*B`j'^1*b`j'^1;
Fill Even`j'(1,2,4,1)=+1*B`j'^5*b`j'^3+4*B`j'^3*b`j'^1;
Fill Odd`j'(1,2,4,1)=+7*B`j'^4*b`j'^2-12*B`j'^2;
Fill Even`j'(1,2,5,0)=+1*B`j'^6*b`j'^2+20*B`j'^4;
Fill Odd`j'(1,2,5,0)=+10*B`j'^5*b`j'^1;
Fill Even`j'(1,3,0,0)=+1*B`j'^1*b`j'^3;
Fill Odd`j'(1,3,0,0)=0;
Fill Even`j'(1,3,0,1)=+1*B`j'^1*b`j'^4;
Fill Odd`j'(1,3,0,1)=-1*b`j'^3;
Fill Even`j'(1,3,1,0)=+1*B`j'^2*b`j'^3;
Fill Odd`j'(1,3,1,0)=+3*B`j'^1*b`j'^2;
Fill Even`j'(1,3,0,2)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(1,3,0,2)=-2*b`j'^4;
Fill Even`j'(1,3,1,1)=+1*B`j'^2*b`j'^4-3*b`j'^2;
Fill Odd`j'(1,3,1,1)=+2*B`j'^1*b`j'^3;
Fill Even`j'(1,3,2,0)=+1*B`j'^3*b`j'^3+6*B`j'^1*b`j'^1;
Fill Odd`j'(1,3,2,0)=+6*B`j'^2*b`j'^2;
Fill Even`j'(1,3,0,3)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(1,3,0,3)=-3*b`j'^5;
Fill Even`j'(1,3,1,2)=+1*B`j'^2*b`j'^5-6*b`j'^3;
Fill Odd`j'(1,3,1,2)=+1*B`j'^1*b`j'^4;
Fill Even`j'(1,3,2,1)=+1*B`j'^3*b`j'^4;
Fill Odd`j'(1,3,2,1)=+5*B`j'^2*b`j'^3-6*b`j'^1;
Fill Even`j'(1,3,3,0)=+1*B`j'^4*b`j'^3+18*B`j'^2*b`j'^1;
Fill Odd`j'(1,3,3,0)=+9*B`j'^3*b`j'^2+6*B`j'^1;
Fill Even`j'(1,3,0,4)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(1,3,0,4)=-4*b`j'^6;
Fill Even`j'(1,3,1,3)=+1*B`j'^2*b`j'^6-9*b`j'^4;
Fill Odd`j'(1,3,1,3)=0;
Fill Even`j'(1,3,2,2)=+1*B`j'^3*b`j'^5-6*B`j'^1*b`j'^3;
Fill Odd`j'(1,3,2,2)=+4*B`j'^2*b`j'^4-12*b`j'^2;
Fill Even`j'(1,3,3,1)=+1*B`j'^4*b`j'^4+9*B`j'^2*b`j'^2-6;
Fill Odd`j'(1,3,3,1)=+8*B`j'^3*b`j'^3-12*B`j'^1*b`j'^1;
Fill Even`j'(1,3,4,0)=+1*B`j'^5*b`j'^3+36*B`j'^3*b`j'^1;
Fill Odd`j'(1,3,4,0)=+12*B`j'^4*b`j'^2+24*B`j'^2;
Fill Even`j'(1,4,0,0)=+1*B`j'^1*b`j'^4;
Fill Odd`j'(1,4,0,0)=0;
Fill Even`j'(1,4,0,1)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(1,4,0,1)=-1*b`j'^4;
Fill Even`j'(1,4,1,0)=+1*B`j'^2*b`j'^4;
Fill Odd`j'(1,4,1,0)=+4*B`j'^1*b`j'^3;
Fill Even`j'(1,4,0,2)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(1,4,0,2)=-2*b`j'^5;
Fill Even`j'(1,4,1,1)=+1*B`j'^2*b`j'^5-4*b`j'^3;
Fill Odd`j'(1,4,1,1)=+3*B`j'^1*b`j'^4;
Fill Even`j'(1,4,2,0)=+1*B`j'^3*b`j'^4+12*B`j'^1*b`j'^2;
Fill Odd`j'(1,4,2,0)=+8*B`j'^2*b`j'^3;
Fill Even`j'(1,4,0,3)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(1,4,0,3)=-3*b`j'^6;
Fill Even`j'(1,4,1,2)=+1*B`j'^2*b`j'^6-8*b`j'^4;
Fill Odd`j'(1,4,1,2)=+2*B`j'^1*b`j'^5;
Fill Even`j'(1,4,2,1)=+1*B`j'^3*b`j'^5+4*B`j'^1*b`j'^3;
Fill Odd`j'(1,4,2,1)=+7*B`j'^2*b`j'^4-12*b`j'^2;
Fill Even`j'(1,4,3,0)=+1*B`j'^4*b`j'^4+36*B`j'^2*b`j'^2;
Fill Odd`j'(1,4,3,0)=+12*B`j'^3*b`j'^3+24*B`j'^1*b`j'^1;
Fill Even`j'(1,5,0,0)=+1*B`j'^1*b`j'^5;
Fill Odd`j'(1,5,0,0)=0;
Fill Even`j'(1,5,0,1)=+1*B`j'^1*b`j'^6;
Fill Odd`j'(1,5,0,1)=-1*b`j'^5;
Fill Even`j'(1,5,1,0)=+1*B`j'^2*b`j'^5;
Fill Odd`j'(1,5,1,0)=+5*B`j'^1*b`j'^4;
Fill Even`j'(1,5,0,2)=+1*B`j'^1*b`j'^7;
Fill Odd`j'(1,5,0,2)=-2*b`j'^6;
Fill Even`j'(1,5,1,1)=+1*B`j'^2*b`j'^6-5*b`j'^4;
Fill Odd`j'(1,5,1,1)=+4*B`j'^1*b`j'^5;
Fill Even`j'(1,5,2,0)=+1*B`j'^3*b`j'^5+20*B`j'^1*b`j'^3;
Fill Odd`j'(1,5,2,0)=+10*B`j'^2*b`j'^4;
Fill Even`j'(2,0,0,0)=+1*B`j'^2;
Fill Odd`j'(2,0,0,0)=0;
Fill Even`j'(2,0,0,1)=+1*B`j'^2*b`j'^1;
Fill Odd`j'(2,0,0,1)=-2*B`j'^1;
Fill Even`j'(2,0,1,0)=+1*B`j'^3;
Fill Odd`j'(2,0,1,0)=0;
Fill Even`j'(2,0,0,2)=+1*B`j'^2*b`j'^2+2;
Fill Odd`j'(2,0,0,2)=-4*B`j'^1*b`j'^1;
Fill Even`j'(2,0,1,1)=+1*B`j'^3*b`j'^1;
Fill Odd`j'(2,0,1,1)=-2*B`j'^2;
Fill Even`j'(2,0,2,0)=+1*B`j'^4;
Fill Odd`j'(2,0,2,0)=0;
Fill Even`j'(2,0,0,3)=+1*B`j'^2*b`j'^3+6*b`j'^1;
Fill Odd`j'(2,0,0,3)=-6*B`j'^1*b`j'^2;
Fill Even`j'(2,0,1,2)=+1*B`j'^3*b`j'^2+2*B`j'^1;
Fill Odd`j'(2,0,1,2)=-4*B`j'^2*b`j'^1;
Fill Even`j'(2,0,2,1)=+1*B`j'^4*b`j'^1;
Fill Odd`j'(2,0,2,1)=-2*B`j'^3;
Fill Even`j'(2,0,3,0)=+1*B`j'^5;
Fill Odd`j'(2,0,3,0)=0;
Fill Even`j'(2,0,0,4)=+1*B`j'^2*b`j'^4+12*b`j'^2;
Fill Odd`j'(2,0,0,4)=-8*B`j'^1*b`j'^3;
Fill Even`j'(2,0,1,3)=+1*B`j'^3*b`j'^3+6*B`j'^1*b`j'^1;
Fill Odd`j'(2,0,1,3)=-6*B`j'^2*b`j'^2;
Fill Even`j'(2,0,2,2)=+1*B`j'^4*b`j'^2+2*B`j'^2;
Fill Odd`j'(2,0,2,2)=-4*B`j'^3*b`j'^1;
Fill Even`j'(2,0,3,1)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(2,0,3,1)=-2*B`j'^4;
Fill Even`j'(2,0,4,0)=+1*B`j'^6;
Fill Odd`j'(2,0,4,0)=0;
Fill Even`j'(2,0,0,5)=+1*B`j'^2*b`j'^5+20*b`j'^3;
Fill Odd`j'(2,0,0,5)=-10*B`j'^1*b`j'^4;
Fill Even`j'(2,0,1,4)=+1*B`j'^3*b`j'^4+12*B`j'^1*b`j'^2;
Fill Odd`j'(2,0,1,4)=-8*B`j'^2*b`j'^3;
Fill Even`j'(2,0,2,3)=+1*B`j'^4*b`j'^3+6*B`j'^2*b`j'^1;
Fill Odd`j'(2,0,2,3)=-6*B`j'^3*b`j'^2;
Fill Even`j'(2,0,3,2)=+1*B`j'^5*b`j'^2+2*B`j'^3;
Fill Odd`j'(2,0,3,2)=-4*B`j'^4*b`j'^1;
Fill Even`j'(2,0,4,1)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(2,0,4,1)=-2*B`j'^5;
Fill Even`j'(2,0,5,0)=+1*B`j'^7;
Fill Odd`j'(2,0,5,0)=0;
Fill Even`j'(2,0,0,6)=+1*B`j'^2*b`j'^6+30*b`j'^4;
Fill Odd`j'(2,0,0,6)=-12*B`j'^1*b`j'^5;
Fill Even`j'(2,0,1,5)=+1*B`j'^3*b`j'^5+20*B`j'^1*b`j'^3;
Fill Odd`j'(2,0,1,5)=-10*B`j'^2*b`j'^4;
Fill Even`j'(2,0,2,4)=+1*B`j'^4*b`j'^4+12*B`j'^2*b`j'^2;
Fill Odd`j'(2,0,2,4)=-8*B`j'^3*b`j'^3;
Fill Even`j'(2,0,3,3)=+1*B`j'^5*b`j'^3+6*B`j'^3*b`j'^1;
Fill Odd`j'(2,0,3,3)=-6*B`j'^4*b`j'^2;
Fill Even`j'(2,0,4,2)=+1*B`j'^6*b`j'^2+2*B`j'^4;
Fill Odd`j'(2,0,4,2)=-4*B`j'^5*b`j'^1;
Fill Even`j'(2,0,5,1)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(2,0,5,1)=-2*B`j'^6;
Fill Even`j'(2,0,6,0)=+1*B`j'^8;
Fill Odd`j'(2,0,6,0)=0;
Fill Even`j'(2,1,0,0)=+1*B`j'^2*b`j'^1;
Fill Odd`j'(2,1,0,0)=0;
Fill Even`j'(2,1,0,1)=+1*B`j'^2*b`j'^2;
Fill Odd`j'(2,1,0,1)=-2*B`j'^1*b`j'^1;
Fill Even`j'(2,1,1,0)=+1*B`j'^3*b`j'^1;
Fill Odd`j'(2,1,1,0)=+1*B`j'^2;
Fill Even`j'(2,1,0,2)=+1*B`j'^2*b`j'^3+2*b`j'^1;
Fill Odd`j'(2,1,0,2)=-4*B`j'^1*b`j'^2;
Fill Even`j'(2,1,1,1)=+1*B`j'^3*b`j'^2-2*B`j'^1;
Fill Odd`j'(2,1,1,1)=-1*B`j'^2*b`j'^1;
Fill Even`j'(2,1,2,0)=+1*B`j'^4*b`j'^1;
Fill Odd`j'(2,1,2,0)=+2*B`j'^3;
Fill Even`j'(2,1,0,3)=+1*B`j'^2*b`j'^4+6*b`j'^2;
Fill Odd`j'(2,1,0,3)=-6*B`j'^1*b`j'^3;
Fill Even`j'(2,1,1,2)=+1*B`j'^3*b`j'^3-2*B`j'^1*b`j'^1;
Fill Odd`j'(2,1,1,2)=-3*B`j'^2*b`j'^2+2;
Fill Even`j'(2,1,2,1)=+1*B`j'^4*b`j'^2-4*B`j'^2;
Fill Odd`j'(2,1,2,1)=0;
Fill Even`j'(2,1,3,0)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(2,1,3,0)=+3*B`j'^4;
Fill Even`j'(2,1,0,4)=+1*B`j'^2*b`j'^5+12*b`j'^3;
Fill Odd`j'(2,1,0,4)=-8*B`j'^1*b`j'^4;
Fill Even`j'(2,1,1,3)=+1*B`j'^3*b`j'^4;
Fill Odd`j'(2,1,1,3)=-5*B`j'^2*b`j'^3+6*b`j'^1;
Fill Even`j'(2,1,2,2)=+1*B`j'^4*b`j'^3-6*B`j'^2*b`j'^1;
Fill Odd`j'(2,1,2,2)=-2*B`j'^3*b`j'^2+4*B`j'^1;
Fill Even`j'(2,1,3,1)=+1*B`j'^5*b`j'^2-6*B`j'^3;
Fill Odd`j'(2,1,3,1)=+1*B`j'^4*b`j'^1;
Fill Even`j'(2,1,4,0)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(2,1,4,0)=+4*B`j'^5;
Fill Even`j'(2,1,0,5)=+1*B`j'^2*b`j'^6+20*b`j'^4;
Fill Odd`j'(2,1,0,5)=-10*B`j'^1*b`j'^5;
Fill Even`j'(2,1,1,4)=+1*B`j'^3*b`j'^5+4*B`j'^1*b`j'^3;
Fill Odd`j'(2,1,1,4)=-7*B`j'^2*b`j'^4+12*b`j'^2;
Fill Even`j'(2,1,2,3)=+1*B`j'^4*b`j'^4-6*B`j'^2*b`j'^2;
Fill Odd`j'(2,1,2,3)=-4*B`j'^3*b`j'^3+12*B`j'^1*b`j'^1;
Fill Even`j'(2,1,3,2)=+1*B`j'^5*b`j'^3-10*B`j'^3*b`j'^1;
Fill Odd`j'(2,1,3,2)=-1*B`j'^4*b`j'^2+6*B`j'^2;
Fill Even`j'(2,1,4,1)=+1*B`j'^6*b`j'^2-8*B`j'^4;
Fill Odd`j'(2,1,4,1)=+2*B`j'^5*b`j'^1;
Fill Even`j'(2,1,5,0)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(2,1,5,0)=+5*B`j'^6;
Fill Even`j'(2,2,0,0)=+1*B`j'^2*b`j'^2;
Fill Odd`j'(2,2,0,0)=0;
Fill Even`j'(2,2,0,1)=+1*B`j'^2*b`j'^3;
Fill Odd`j'(2,2,0,1)=-2*B`j'^1*b`j'^2;
Fill Even`j'(2,2,1,0)=+1*B`j'^3*b`j'^2;
Fill Odd`j'(2,2,1,0)=+2*B`j'^2*b`j'^1;
Fill Even`j'(2,2,0,2)=+1*B`j'^2*b`j'^4+2*b`j'^2;
Fill Odd`j'(2,2,0,2)=-4*B`j'^1*b`j'^3;
Fill Even`j'(2,2,1,1)=+1*B`j'^3*b`j'^3-4*B`j'^1*b`j'^1;
Fill Odd`j'(2,2,1,1)=0;
Fill Even`j'(2,2,2,0)=+1*B`j'^4*b`j'^2+2*B`j'^2;
Fill Odd`j'(2,2,2,0)=+4*B`j'^3*b`j'^1;
Fill Even`j'(2,2,0,3)=+1*B`j'^2*b`j'^5+6*b`j'^3;
Fill Odd`j'(2,2,0,3)=-6*B`j'^1*b`j'^4;
Fill Even`j'(2,2,1,2)=+1*B`j'^3*b`j'^4-6*B`j'^1*b`j'^2;
Fill Odd`j'(2,2,1,2)=-2*B`j'^2*b`j'^3+4*b`j'^1;
Fill Even`j'(2,2,2,1)=+1*B`j'^4*b`j'^3-6*B`j'^2*b`j'^1;
Fill Odd`j'(2,2,2,1)=+2*B`j'^3*b`j'^2-4*B`j'^1;
Fill Even`j'(2,2,3,0)=+1*B`j'^5*b`j'^2+6*B`j'^3;
Fill Odd`j'(2,2,3,0)=+6*B`j'^4*b`j'^1;
Fill Even`j'(2,2,0,4)=+1*B`j'^2*b`j'^6+12*b`j'^4;
Fill Odd`j'(2,2,0,4)=-8*B`j'^1*b`j'^5;
Fill Even`j'(2,2,1,3)=+1*B`j'^3*b`j'^5-6*B`j'^1*b`j'^3;
Fill Odd`j'(2,2,1,3)=-4*B`j'^2*b`j'^4+12*b`j'^2;
Fill Even`j'(2,2,2,2)=+1*B`j'^4*b`j'^4-12*B`j'^2*b`j'^2+4;
Fill Odd`j'(2,2,2,2)=0;
Fill Even`j'(2,2,3,1)=+1*B`j'^5*b`j'^3-6*B`j'^3*b`j'^1;
Fill Odd`j'(2,2,3,1)=+4*B`j'^4*b`j'^2-12*B`j'^2;
Fill Even`j'(2,2,4,0)=+1*B`j'^6*b`j'^2+12*B`j'^4;
Fill Odd`j'(2,2,4,0)=+8*B`j'^5*b`j'^1;
Fill Even`j'(2,3,0,0)=+1*B`j'^2*b`j'^3;
Fill Odd`j'(2,3,0,0)=0;
Fill Even`j'(2,3,0,1)=+1*B`j'^2*b`j'^4;
Fill Odd`j'(2,3,0,1)=-2*B`j'^1*b`j'^3;
Fill Even`j'(2,3,1,0)=+1*B`j'^3*b`j'^3;
Fill Odd`j'(2,3,1,0)=+3*B`j'^2*b`j'^2;
Fill Even`j'(2,3,0,2)=+1*B`j'^2*b`j'^5+2*b`j'^3;
Fill Odd`j'(2,3,0,2)=-4*B`j'^1*b`j'^4;
Fill Even`j'(2,3,1,1)=+1*B`j'^3*b`j'^4-6*B`j'^1*b`j'^2;
Fill Odd`j'(2,3,1,1)=+1*B`j'^2*b`j'^3;
Fill Even`j'(2,3,2,0)=+1*B`j'^4*b`j'^3+6*B`j'^2*b`j'^1;
Fill Odd`j'(2,3,2,0)=+6*B`j'^3*b`j'^2;
Fill Even`j'(2,3,0,3)=+1*B`j'^2*b`j'^6+6*b`j'^4;
Fill Odd`j'(2,3,0,3)=-6*B`j'^1*b`j'^5;
Fill Even`j'(2,3,1,2)=+1*B`j'^3*b`j'^5-10*B`j'^1*b`j'^3;
Fill Odd`j'(2,3,1,2)=-1*B`j'^2*b`j'^4+6*b`j'^2;
Fill Even`j'(2,3,2,1)=+1*B`j'^4*b`j'^4-6*B`j'^2*b`j'^2;
Fill Odd`j'(2,3,2,1)=+4*B`j'^3*b`j'^3-12*B`j'^1*b`j'^1;
Fill Even`j'(2,3,3,0)=+1*B`j'^5*b`j'^3+18*B`j'^3*b`j'^1;
Fill Odd`j'(2,3,3,0)=+9*B`j'^4*b`j'^2+6*B`j'^2;
Fill Even`j'(2,4,0,0)=+1*B`j'^2*b`j'^4;
Fill Odd`j'(2,4,0,0)=0;
Fill Even`j'(2,4,0,1)=+1*B`j'^2*b`j'^5;
Fill Odd`j'(2,4,0,1)=-2*B`j'^1*b`j'^4;
Fill Even`j'(2,4,1,0)=+1*B`j'^3*b`j'^4;
Fill Odd`j'(2,4,1,0)=+4*B`j'^2*b`j'^3;
Fill Even`j'(2,4,0,2)=+1*B`j'^2*b`j'^6+2*b`j'^4;
Fill Odd`j'(2,4,0,2)=-4*B`j'^1*b`j'^5;
Fill Even`j'(2,4,1,1)=+1*B`j'^3*b`j'^5-8*B`j'^1*b`j'^3;
Fill Odd`j'(2,4,1,1)=+2*B`j'^2*b`j'^4;
Fill Even`j'(2,4,2,0)=+1*B`j'^4*b`j'^4+12*B`j'^2*b`j'^2;
Fill Odd`j'(2,4,2,0)=+8*B`j'^3*b`j'^3;
Fill Even`j'(3,0,0,0)=+1*B`j'^3;
Fill Odd`j'(3,0,0,0)=0;
Fill Even`j'(3,0,0,1)=+1*B`j'^3*b`j'^1;
Fill Odd`j'(3,0,0,1)=-3*B`j'^2;
Fill Even`j'(3,0,1,0)=+1*B`j'^4;
Fill Odd`j'(3,0,1,0)=0;
Fill Even`j'(3,0,0,2)=+1*B`j'^3*b`j'^2+6*B`j'^1;
Fill Odd`j'(3,0,0,2)=-6*B`j'^2*b`j'^1;
Fill Even`j'(3,0,1,1)=+1*B`j'^4*b`j'^1;
Fill Odd`j'(3,0,1,1)=-3*B`j'^3;
Fill Even`j'(3,0,2,0)=+1*B`j'^5;
Fill Odd`j'(3,0,2,0)=0;
Fill Even`j'(3,0,0,3)=+1*B`j'^3*b`j'^3+18*B`j'^1*b`j'^1;
Fill Odd`j'(3,0,0,3)=-9*B`j'^2*b`j'^2-6;
Fill Even`j'(3,0,1,2)=+1*B`j'^4*b`j'^2+6*B`j'^2;
Fill Odd`j'(3,0,1,2)=-6*B`j'^3*b`j'^1;
Fill Even`j'(3,0,2,1)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(3,0,2,1)=-3*B`j'^4;
Fill Even`j'(3,0,3,0)=+1*B`j'^6;
Fill Odd`j'(3,0,3,0)=0;
Fill Even`j'(3,0,0,4)=+1*B`j'^3*b`j'^4+36*B`j'^1*b`j'^2;
Fill Odd`j'(3,0,0,4)=-12*B`j'^2*b`j'^3-24*b`j'^1;
Fill Even`j'(3,0,1,3)=+1*B`j'^4*b`j'^3+18*B`j'^2*b`j'^1;
Fill Odd`j'(3,0,1,3)=-9*B`j'^3*b`j'^2-6*B`j'^1;
Fill Even`j'(3,0,2,2)=+1*B`j'^5*b`j'^2+6*B`j'^3;
Fill Odd`j'(3,0,2,2)=-6*B`j'^4*b`j'^1;
Fill Even`j'(3,0,3,1)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(3,0,3,1)=-3*B`j'^5;
Fill Even`j'(3,0,4,0)=+1*B`j'^7;
Fill Odd`j'(3,0,4,0)=0;
Fill Even`j'(3,0,0,5)=+1*B`j'^3*b`j'^5+60*B`j'^1*b`j'^3;
Fill Odd`j'(3,0,0,5)=-15*B`j'^2*b`j'^4-60*b`j'^2;
Fill Even`j'(3,0,1,4)=+1*B`j'^4*b`j'^4+36*B`j'^2*b`j'^2;
Fill Odd`j'(3,0,1,4)=-12*B`j'^3*b`j'^3-24*B`j'^1*b`j'^1;
Fill Even`j'(3,0,2,3)=+1*B`j'^5*b`j'^3+18*B`j'^3*b`j'^1;
Fill Odd`j'(3,0,2,3)=-9*B`j'^4*b`j'^2-6*B`j'^2;
Fill Even`j'(3,0,3,2)=+1*B`j'^6*b`j'^2+6*B`j'^4;
Fill Odd`j'(3,0,3,2)=-6*B`j'^5*b`j'^1;
Fill Even`j'(3,0,4,1)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(3,0,4,1)=-3*B`j'^6;
Fill Even`j'(3,0,5,0)=+1*B`j'^8;
Fill Odd`j'(3,0,5,0)=0;
Fill Even`j'(3,1,0,0)=+1*B`j'^3*b`j'^1;
Fill Odd`j'(3,1,0,0)=0;
Fill Even`j'(3,1,0,1)=+1*B`j'^3*b`j'^2;
Fill Odd`j'(3,1,0,1)=-3*B`j'^2*b`j'^1;
Fill Even`j'(3,1,1,0)=+1*B`j'^4*b`j'^1;
Fill Odd`j'(3,1,1,0)=+1*B`j'^3;
Fill Even`j'(3,1,0,2)=+1*B`j'^3*b`j'^3+6*B`j'^1*b`j'^1;
Fill Odd`j'(3,1,0,2)=-6*B`j'^2*b`j'^2;
Fill Even`j'(3,1,1,1)=+1*B`j'^4*b`j'^2-3*B`j'^2;
Fill Odd`j'(3,1,1,1)=-2*B`j'^3*b`j'^1;
Fill Even`j'(3,1,2,0)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(3,1,2,0)=+2*B`j'^4;
Fill Even`j'(3,1,0,3)=+1*B`j'^3*b`j'^4+18*B`j'^1*b`j'^2;
Fill Odd`j'(3,1,0,3)=-9*B`j'^2*b`j'^3-6*b`j'^1;
Fill Even`j'(3,1,1,2)=+1*B`j'^4*b`j'^3;
Fill Odd`j'(3,1,1,2)=-5*B`j'^3*b`j'^2+6*B`j'^1;
Fill Even`j'(3,1,2,1)=+1*B`j'^5*b`j'^2-6*B`j'^3;
Fill Odd`j'(3,1,2,1)=-1*B`j'^4*b`j'^1;
Fill Even`j'(3,1,3,0)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(3,1,3,0)=+3*B`j'^5;
Fill Even`j'(3,1,0,4)=+1*B`j'^3*b`j'^5+36*B`j'^1*b`j'^3;
Fill Odd`j'(3,1,0,4)=-12*B`j'^2*b`j'^4-24*b`j'^2;
Fill Even`j'(3,1,1,3)=+1*B`j'^4*b`j'^4+9*B`j'^2*b`j'^2-6;
Fill Odd`j'(3,1,1,3)=-8*B`j'^3*b`j'^3+12*B`j'^1*b`j'^1;
Fill Even`j'(3,1,2,2)=+1*B`j'^5*b`j'^3-6*B`j'^3*b`j'^1;
Fill Odd`j'(3,1,2,2)=-4*B`j'^4*b`j'^2+12*B`j'^2;
Fill Even`j'(3,1,3,1)=+1*B`j'^6*b`j'^2-9*B`j'^4;
Fill Odd`j'(3,1,3,1)=0;
Fill Even`j'(3,1,4,0)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(3,1,4,0)=+4*B`j'^6;
Fill Even`j'(3,2,0,0)=+1*B`j'^3*b`j'^2;
Fill Odd`j'(3,2,0,0)=0;
Fill Even`j'(3,2,0,1)=+1*B`j'^3*b`j'^3;
Fill Odd`j'(3,2,0,1)=-3*B`j'^2*b`j'^2;
Fill Even`j'(3,2,1,0)=+1*B`j'^4*b`j'^2;
Fill Odd`j'(3,2,1,0)=+2*B`j'^3*b`j'^1;
Fill Even`j'(3,2,0,2)=+1*B`j'^3*b`j'^4+6*B`j'^1*b`j'^2;
Fill Odd`j'(3,2,0,2)=-6*B`j'^2*b`j'^3;
Fill Even`j'(3,2,1,1)=+1*B`j'^4*b`j'^3-6*B`j'^2*b`j'^1;
Fill Odd`j'(3,2,1,1)=-1*B`j'^3*b`j'^2;
Fill Even`j'(3,2,2,0)=+1*B`j'^5*b`j'^2+2*B`j'^3;
Fill Odd`j'(3,2,2,0)=+4*B`j'^4*b`j'^1;
Fill Even`j'(3,2,0,3)=+1*B`j'^3*b`j'^5+18*B`j'^1*b`j'^3;
Fill Odd`j'(3,2,0,3)=-9*B`j'^2*b`j'^4-6*b`j'^2;
Fill Even`j'(3,2,1,2)=+1*B`j'^4*b`j'^4-6*B`j'^2*b`j'^2;
Fill Odd`j'(3,2,1,2)=-4*B`j'^3*b`j'^3+12*B`j'^1*b`j'^1;
Fill Even`j'(3,2,2,1)=+1*B`j'^5*b`j'^3-10*B`j'^3*b`j'^1;
Fill Odd`j'(3,2,2,1)=+1*B`j'^4*b`j'^2-6*B`j'^2;
Fill Even`j'(3,2,3,0)=+1*B`j'^6*b`j'^2+6*B`j'^4;
Fill Odd`j'(3,2,3,0)=+6*B`j'^5*b`j'^1;
Fill Even`j'(3,3,0,0)=+1*B`j'^3*b`j'^3;
Fill Odd`j'(3,3,0,0)=0;
Fill Even`j'(3,3,0,1)=+1*B`j'^3*b`j'^4;
Fill Odd`j'(3,3,0,1)=-3*B`j'^2*b`j'^3;
Fill Even`j'(3,3,1,0)=+1*B`j'^4*b`j'^3;
Fill Odd`j'(3,3,1,0)=+3*B`j'^3*b`j'^2;
Fill Even`j'(3,3,0,2)=+1*B`j'^3*b`j'^5+6*B`j'^1*b`j'^3;
Fill Odd`j'(3,3,0,2)=-6*B`j'^2*b`j'^4;
Fill Even`j'(3,3,1,1)=+1*B`j'^4*b`j'^4-9*B`j'^2*b`j'^2;
Fill Odd`j'(3,3,1,1)=0;
Fill Even`j'(3,3,2,0)=+1*B`j'^5*b`j'^3+6*B`j'^3*b`j'^1;
Fill Odd`j'(3,3,2,0)=+6*B`j'^4*b`j'^2;
Fill Even`j'(4,0,0,0)=+1*B`j'^4;
Fill Odd`j'(4,0,0,0)=0;
Fill Even`j'(4,0,0,1)=+1*B`j'^4*b`j'^1;
Fill Odd`j'(4,0,0,1)=-4*B`j'^3;
Fill Even`j'(4,0,1,0)=+1*B`j'^5;
Fill Odd`j'(4,0,1,0)=0;
Fill Even`j'(4,0,0,2)=+1*B`j'^4*b`j'^2+12*B`j'^2;
Fill Odd`j'(4,0,0,2)=-8*B`j'^3*b`j'^1;
Fill Even`j'(4,0,1,1)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(4,0,1,1)=-4*B`j'^4;
Fill Even`j'(4,0,2,0)=+1*B`j'^6;
Fill Odd`j'(4,0,2,0)=0;
Fill Even`j'(4,0,0,3)=+1*B`j'^4*b`j'^3+36*B`j'^2*b`j'^1;
Fill Odd`j'(4,0,0,3)=-12*B`j'^3*b`j'^2-24*B`j'^1;
Fill Even`j'(4,0,1,2)=+1*B`j'^5*b`j'^2+12*B`j'^3;
Fill Odd`j'(4,0,1,2)=-8*B`j'^4*b`j'^1;
Fill Even`j'(4,0,2,1)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(4,0,2,1)=-4*B`j'^5;
Fill Even`j'(4,0,3,0)=+1*B`j'^7;
Fill Odd`j'(4,0,3,0)=0;
Fill Even`j'(4,0,0,4)=+1*B`j'^4*b`j'^4+72*B`j'^2*b`j'^2+24;
Fill Odd`j'(4,0,0,4)=-16*B`j'^3*b`j'^3-96*B`j'^1*b`j'^1;
Fill Even`j'(4,0,1,3)=+1*B`j'^5*b`j'^3+36*B`j'^3*b`j'^1;
Fill Odd`j'(4,0,1,3)=-12*B`j'^4*b`j'^2-24*B`j'^2;
Fill Even`j'(4,0,2,2)=+1*B`j'^6*b`j'^2+12*B`j'^4;
Fill Odd`j'(4,0,2,2)=-8*B`j'^5*b`j'^1;
Fill Even`j'(4,0,3,1)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(4,0,3,1)=-4*B`j'^6;
Fill Even`j'(4,0,4,0)=+1*B`j'^8;
Fill Odd`j'(4,0,4,0)=0;
Fill Even`j'(4,1,0,0)=+1*B`j'^4*b`j'^1;
Fill Odd`j'(4,1,0,0)=0;
Fill Even`j'(4,1,0,1)=+1*B`j'^4*b`j'^2;
Fill Odd`j'(4,1,0,1)=-4*B`j'^3*b`j'^1;
Fill Even`j'(4,1,1,0)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(4,1,1,0)=+1*B`j'^4;
Fill Even`j'(4,1,0,2)=+1*B`j'^4*b`j'^3+12*B`j'^2*b`j'^1;
Fill Odd`j'(4,1,0,2)=-8*B`j'^3*b`j'^2;
Fill Even`j'(4,1,1,1)=+1*B`j'^5*b`j'^2-4*B`j'^3;
Fill Odd`j'(4,1,1,1)=-3*B`j'^4*b`j'^1;
Fill Even`j'(4,1,2,0)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(4,1,2,0)=+2*B`j'^5;
Fill Even`j'(4,1,0,3)=+1*B`j'^4*b`j'^4+36*B`j'^2*b`j'^2;
Fill Odd`j'(4,1,0,3)=-12*B`j'^3*b`j'^3-24*B`j'^1*b`j'^1;
Fill Even`j'(4,1,1,2)=+1*B`j'^5*b`j'^3+4*B`j'^3*b`j'^1;
Fill Odd`j'(4,1,1,2)=-7*B`j'^4*b`j'^2+12*B`j'^2;
Fill Even`j'(4,1,2,1)=+1*B`j'^6*b`j'^2-8*B`j'^4;
Fill Odd`j'(4,1,2,1)=-2*B`j'^5*b`j'^1;
Fill Even`j'(4,1,3,0)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(4,1,3,0)=+3*B`j'^6;
Fill Even`j'(4,2,0,0)=+1*B`j'^4*b`j'^2;
Fill Odd`j'(4,2,0,0)=0;
Fill Even`j'(4,2,0,1)=+1*B`j'^4*b`j'^3;
Fill Odd`j'(4,2,0,1)=-4*B`j'^3*b`j'^2;
Fill Even`j'(4,2,1,0)=+1*B`j'^5*b`j'^2;
Fill Odd`j'(4,2,1,0)=+2*B`j'^4*b`j'^1;
Fill Even`j'(4,2,0,2)=+1*B`j'^4*b`j'^4+12*B`j'^2*b`j'^2;
Fill Odd`j'(4,2,0,2)=-8*B`j'^3*b`j'^3;
Fill Even`j'(4,2,1,1)=+1*B`j'^5*b`j'^3-8*B`j'^3*b`j'^1;
Fill Odd`j'(4,2,1,1)=-2*B`j'^4*b`j'^2;
Fill Even`j'(4,2,2,0)=+1*B`j'^6*b`j'^2+2*B`j'^4;
Fill Odd`j'(4,2,2,0)=+4*B`j'^5*b`j'^1;
Fill Even`j'(5,0,0,0)=+1*B`j'^5;
Fill Odd`j'(5,0,0,0)=0;
Fill Even`j'(5,0,0,1)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(5,0,0,1)=-5*B`j'^4;
Fill Even`j'(5,0,1,0)=+1*B`j'^6;
Fill Odd`j'(5,0,1,0)=0;
Fill Even`j'(5,0,0,2)=+1*B`j'^5*b`j'^2+20*B`j'^3;
Fill Odd`j'(5,0,0,2)=-10*B`j'^4*b`j'^1;
Fill Even`j'(5,0,1,1)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(5,0,1,1)=-5*B`j'^5;
Fill Even`j'(5,0,2,0)=+1*B`j'^7;
Fill Odd`j'(5,0,2,0)=0;
Fill Even`j'(5,0,0,3)=+1*B`j'^5*b`j'^3+60*B`j'^3*b`j'^1;
Fill Odd`j'(5,0,0,3)=-15*B`j'^4*b`j'^2-60*B`j'^2;
Fill Even`j'(5,0,1,2)=+1*B`j'^6*b`j'^2+20*B`j'^4;
Fill Odd`j'(5,0,1,2)=-10*B`j'^5*b`j'^1;
Fill Even`j'(5,0,2,1)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(5,0,2,1)=-5*B`j'^6;
Fill Even`j'(5,0,3,0)=+1*B`j'^8;
Fill Odd`j'(5,0,3,0)=0;
Fill Even`j'(5,1,0,0)=+1*B`j'^5*b`j'^1;
Fill Odd`j'(5,1,0,0)=0;
Fill Even`j'(5,1,0,1)=+1*B`j'^5*b`j'^2;
Fill Odd`j'(5,1,0,1)=-5*B`j'^4*b`j'^1;
Fill Even`j'(5,1,1,0)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(5,1,1,0)=+1*B`j'^5;
Fill Even`j'(5,1,0,2)=+1*B`j'^5*b`j'^3+20*B`j'^3*b`j'^1;
Fill Odd`j'(5,1,0,2)=-10*B`j'^4*b`j'^2;
Fill Even`j'(5,1,1,1)=+1*B`j'^6*b`j'^2-5*B`j'^4;
Fill Odd`j'(5,1,1,1)=-4*B`j'^5*b`j'^1;
Fill Even`j'(5,1,2,0)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(5,1,2,0)=+2*B`j'^6;
Fill Even`j'(6,0,0,0)=+1*B`j'^6;
Fill Odd`j'(6,0,0,0)=0;
Fill Even`j'(6,0,0,1)=+1*B`j'^6*b`j'^1;
Fill Odd`j'(6,0,0,1)=-6*B`j'^5;
Fill Even`j'(6,0,1,0)=+1*B`j'^7;
Fill Odd`j'(6,0,1,0)=0;
Fill Even`j'(6,0,0,2)=+1*B`j'^6*b`j'^2+30*B`j'^4;
Fill Odd`j'(6,0,0,2)=-12*B`j'^5*b`j'^1;
Fill Even`j'(6,0,1,1)=+1*B`j'^7*b`j'^1;
Fill Odd`j'(6,0,1,1)=-6*B`j'^6;
Fill Even`j'(6,0,2,0)=+1*B`j'^8;
Fill Odd`j'(6,0,2,0)=0;
#enddo
*--#] contractions :

*--#[ input :
Local H0 = 1/2*B1*b1
    +1/2*B2*b2;
Local H1 = -1/8*B1*b2^2
    -1/8*B1^2*b2
    -1/24*B1^3
    -1/24*B2^3
    -1/8*b1*B2^2
    -1/8*b1^2*B2
    -1/24*b1^3
    -1/24*b2^3;
Local H2 = 0;
Local H3 = 0;
Local H4 = 0;
Local Slope0 = 1*H1;
Local Slope1 = 2*H2;
Local Slope2 = 3*H3;
Local Slope3 = 4*H4;
#call prepareInput
.sort:input;
Hide;
.sort:hide;
*--#] input :

* Writing, order 0
#call export(H0,0,`ENERGY')
#write <25f1d46dc9f5887fd15c.part> "Local Out = %E;", Out
#write <25f1d46dc9f5887fd15c.part> "* end of step"
#close <25f1d46dc9f5887fd15c.part>
#$terms = +termsin_(Out);
#write "@finished 25f1d46dc9f5887fd15c `$terms'"
Drop Out;
.sort:written;

* Flow, order 1
#call flow(0,all)
#write <711d6c113f2507d99e10.part> "Local M0 = %E;", M0
#write <711d6c113f2507d99e10.part> "Local YT0 = %E;", YT0
#write <711d6c113f2507d99e10.part> "Local E1 = %E;", E1
#write <711d6c113f2507d99e10.part> "* end of step"
#close <711d6c113f2507d99e10.part>
#$terms = +termsin_(M0)+termsin_(YT0)+termsin_(E1);
#write "@finished 711d6c113f2507d99e10 `$terms'"

* Writing, order 1
#call export(E1,1,`ENERGY')
#write <36e8f86e2933f80ce3bd.part> "Local Out = %E;", Out
#write <36e8f86e2933f80ce3bd.part> "* end of step"
#close <36e8f86e2933f80ce3bd.part>
#$terms = +termsin_(Out);
#write "@finished 36e8f86e2933f80ce3bd `$terms'"
Drop Out;
.sort:written;

* Flow, order 2
#call flow(1,all)
#write <982e685fea11d8b3e769.part> "Local M1 = %E;", M1
#write <982e685fea11d8b3e769.part> "Local YT1 = %E;", YT1
#write <982e685fea11d8b3e769.part> "Local E2 = %E;", E2
#write <982e685fea11d8b3e769.part> "* end of step"
#close <982e685fea11d8b3e769.part>
#$terms = +termsin_(M1)+termsin_(YT1)+termsin_(E2);
#write "@finished 982e685fea11d8b3e769 `$terms'"

* Writing, order 2
#call export(E2,2,`ENERGY')
#write <a20dd6eb911386a050f5.part> "Local Out = %E;", Out
#write <a20dd6eb911386a050f5.part> "* end of step"
#close <a20dd6eb911386a050f5.part>
#$terms = +termsin_(Out);
#write "@finished a20dd6eb911386a050f5 `$terms'"
Drop Out;
.sort:written;

* Flow, order 3
#call flow(2,1)
#write <c6f20ee43fd0658c28e4.part> "Local M2 = %E;", M2
#write <c6f20ee43fd0658c28e4.part> "Local YT2 = %E;", YT2
#write <c6f20ee43fd0658c28e4.part> "Local E3 = %E;", E3
#write <c6f20ee43fd0658c28e4.part> "* end of step"
#close <c6f20ee43fd0658c28e4.part>
#$terms = +termsin_(M2)+termsin_(YT2)+termsin_(E3);
#write "@finished c6f20ee43fd0658c28e4 `$terms'"

* Writing, order 3
#call export(E3,3,`ENERGY')
#write <4596f3b8cd5871afca6e.part> "Local Out = %E;", Out
#write <4596f3b8cd5871afca6e.part> "* end of step"
#close <4596f3b8cd5871afca6e.part>
#$terms = +termsin_(Out);
#write "@finished 4596f3b8cd5871afca6e `$terms'"
Drop Out;
.sort:written;

* Flow, order 4
#call flow(3,0)
#write <4a529054ef5487f423ba.part> "Local M3 = %E;", M3
#write <4a529054ef5487f423ba.part> "Local YT3 = %E;", YT3
#write <4a529054ef5487f423ba.part> "Local E4 = %E;", E4
#write <4a529054ef5487f423ba.part> "* end of step"
#close <4a529054ef5487f423ba.part>
#$terms = +termsin_(M3)+termsin_(YT3)+termsin_(E4);
#write "@finished 4a529054ef5487f423ba `$terms'"

* Writing, order 4
#call export(E4,4,`ENERGY')
#write <b89f4e37da81b735d9f4.part> "Local Out = %E;", Out
#write <b89f4e37da81b735d9f4.part> "* end of step"
#close <b89f4e37da81b735d9f4.part>
#$terms = +termsin_(Out);
#write "@finished b89f4e37da81b735d9f4 `$terms'"
Drop Out;
.sort:written;

.end
