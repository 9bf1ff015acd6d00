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
