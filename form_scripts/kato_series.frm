* The paper's section "Kato series": the perturbed superoperators as words in P, S and L,
* read off the Laurent series of the resolvent. L is the commutator with H1.
*
*     form -d ORDER=3 kato_series.frm
*
* PH, SH and DH are P_H, S_H and D_H; the generator is G = i SH H1.
* WordsPH and WordsSH count the words of each order: C(2n,n) and C(2n+1,n).
#-
Off Statistics;
#ifndef `ORDER'
  #define ORDER "2"
#endif
Functions P, S, L, R0;
Symbols alpha, z, j, n;

* The Neumann series of the resolvent of L_H0 + alpha L. The paper's factor i/hbar is inside z.
Local R = sum_(n, 0, `ORDER', (-alpha)^n*R0(n));
repeat id R0(n?pos_) = R0*L*R0(n - 1);
id R0(0) = R0;
.sort:Neumann series;

* Expand one unperturbed resolvent at a time. Each that is left can lower the power of z by one
* at most, so terms that cannot come back to z^0 are dropped.
#do k = 0, `ORDER'
  id once R0 = -P/z + sum_(j, 0, `ORDER', z^j*S^(j + 1));
  if (count(z, 1, R0, -1) > 0) Discard;
  Bracket z;
  .sort:Laurent series `k';
#enddo

Drop R;
Local PH = -R[1/z];
Local SH = R[1];
Local DH = -R[1/z^2];
.sort:coefficients;

Skip PH, SH, DH;
Local WordsPH = PH;
Local WordsSH = SH;
DropCoefficient;
id P?{P,S,L} = 1;
.sort:count;

Bracket alpha;
Print;
.end
