* The paper's section "Ordered exponentials": Deprit's recursions for the direct one, U, and
* the inverse one, V, with any generator G = G0 + alpha G1 + ...
*
*     form -d ORDER=4 ordered_exponentials.frm
*
* L(k) is the commutator with Gk.
#-
Off Statistics;
#ifndef `ORDER'
  #define ORDER "3"
#endif
Functions L, Direct, Inverse;
Symbols alpha(:`ORDER'), n, k;

Local U = sum_(n, 0, `ORDER', alpha^n*Direct(n));
Local V = sum_(n, 0, `ORDER', alpha^n*Inverse(n));
repeat;
  id Direct(n?pos_) = i_/n*sum_(k, 0, n - 1, L(n - k - 1)*Direct(k));
  id Inverse(n?pos_) = -i_/n*sum_(k, 0, n - 1, Inverse(k)*L(n - k - 1));
endrepeat;
id Direct(0) = 1;
id Inverse(0) = 1;
.sort:recursions;

* Both must be 1, as far as alpha is kept.
Local UV = U*V;
Local VU = V*U;
Bracket alpha;
Print;
.end
