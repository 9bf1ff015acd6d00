* The paper's section "Basic perturbation superoperators", for two oscillators with hbar = 1:
* normal ordering of any product of ladder operators, then P, S and L and their identities.
*
*     form superoperators.frm
*     form -d W2=3 -d "OPERATOR=a(1)^3*c(2)*c(1)" superoperators.frm
*
* c(k) creates a quantum in mode k, and a(k) annihilates one. W1 and W2 are the frequencies.
#-
Off Statistics;
#ifndef `W1'
  #define W1 "1"
#endif
#ifndef `W2'
  #define W2 "2"
#endif
#ifndef `OPERATOR'
  #define OPERATOR "(c(1) + a(1))^2*(c(2) + a(2))"
#endif
Functions c, a, P, S;
CFunction gap;
Symbols j, k, x, y;

* Move creators to the left by [a(j), c(k)] = delta(j,k), then sort each kind by mode.
#procedure NormalOrder
  repeat id a(j?)*c(k?) = c(k)*a(j) + delta_(j,k);
  repeat id c(2)*c(1) = c(1)*c(2);
  repeat id a(2)*a(1) = a(1)*a(2);
#endprocedure

* A monomial is an eigenvector of L_H0: its eigenvalue, the gap, is the energy that it adds.
* P keeps the monomials with no gap, and S divides the others by theirs.
#procedure ApplyPS
  Multiply gap(0);
  id c(1) = c(1)*gap(`W1');
  id c(2) = c(2)*gap(`W2');
  id a(1) = a(1)*gap(-`W1');
  id a(2) = a(2)*gap(-`W2');
  repeat id gap(x?)*gap(y?) = gap(x + y);
  if (match(gap(0)));
    id S = 0;
    id P = 1;
  else;
    id P = 0;
    repeat id S*gap(x?) = gap(x)/x;
  endif;
  id gap(x?) = 1;
#endprocedure

Local H0 = `W1'*c(1)*a(1) + `W2'*c(2)*a(2);
Local F = `OPERATOR';
#call NormalOrder
.sort:normal order;

Local PF = P*F;
Local SF = S*F;
Local LF = H0*F - F*H0;
#call NormalOrder
#call ApplyPS
.sort:P S and L;

* Each of these must vanish.
Local [LS-1+P] = H0*SF - SF*H0 - F + PF;
Local [SL-1+P] = S*LF - F + PF;
Local [PP-P] = P*PF - PF;
Local [SP] = S*PF;
Local [PS] = P*SF;
#call NormalOrder
#call ApplyPS
Print;
.end
