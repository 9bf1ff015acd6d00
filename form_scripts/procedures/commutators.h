*--#[ commutators :
* A sum of commutators, computed in one pass: call addCommutator for each, then sumCommutators.
*
* Takes:  hidden expressions that are Hermitian or anti-Hermitian, and the algebra's procedures
*         content, prepareRight, prepareLeft, multiplyPairs, simplify and completeCommutators.
* Leaves: the expression Sum. It is dropped at the next .sort, so use it at once.
*
* The right operands are copied to Right1, Right2, ... The left ones are added up in one expression,
* where pair^i marks the terms to be multiplied by Righti. PAIRS counts them, and LEFT is that sum.

Symbol pair;
#define PAIRS "0"
#define LEFT "0"

#procedure addCommutator(factor,left,right)
* Adds factor*[left, right] to the pending sum. The right operand's common factor moves to the left
* one, so that Righti has whole coefficients. That of Right1 waits until the products are added up.
  #if (termsin(`left') > 0) && (termsin(`right') > 0)
    #redefine PAIRS "{`PAIRS'+1}"
    #call content(content`PAIRS',`right')
    Local Right`PAIRS' = `right'/$content`PAIRS';
    #redefine LEFT "`LEFT'+(`factor')*($content`PAIRS'/$content1)*pair^`PAIRS'*`left'"
  #endif
#endprocedure

#procedure sumCommutators(symmetry,reach)
* symmetry is HERMITIAN or ANTIHERMITIAN, as the total is. It lets the algebra compute half of the
* terms, and get the others by conjugation.
* reach is the number of orders that will still follow, or "all" to keep every term. A term that
* they cannot bring back to the diagonal never enters the effective Hamiltonian, and may be dropped.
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
    #$scale = $scale*$content1;
    multiply $scale;
    #call completeCommutators(`symmetry',`reach')
  #endif
  .sort:commutators;
  Drop Sum;
  #redefine PAIRS "0"
  #redefine LEFT "0"
#endprocedure
*--#] commutators :
