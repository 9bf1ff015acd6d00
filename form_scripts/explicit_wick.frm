* The explicit algorithm of the paper's section "Computational aspects", transcribed straight:
* Wick order, no symmetry, no tuning. It is the baseline of the benchmark.
*
*     tform -w2 -d SYSTEM=henon -d ORDER=8 -d OUTPUT=henon.txt explicit_wick.frm
*
* SYSTEM is henon or quartic. OUTPUT receives the effective Hamiltonian as a sum of terms
*     coefficient*Term(order in alpha, power of hbar, m1, n1, m2, n2)
* followed by a semicolon. Drop white space and backslashes before parsing it.
#-
Off Statistics;
#ifndef `SYSTEM'
  #define SYSTEM "henon"
#endif
#ifndef `ORDER'
  #define ORDER "4"
#endif
#ifndef `OUTPUT'
  #define OUTPUT "explicit_wick.txt"
#endif
#if `ORDER' < 1
  #message ORDER must be at least 1
  #terminate 1
#endif

* T(m1,n1,m2,n2) is a1+^m1 a1^n1 a2+^m2 a2^n2. The frequencies are 1, and so is hbar until the end.
Function T;
CFunction Term;
Symbols alpha(:`ORDER'), n, m1, n1, m2, n2, p1, r1, p2, r2, k1, k2;

*--#[ algebra :
* Wick's theorem: k of the annihilators on the left meet k of the creators on the right.
#procedure Product
  id T(m1?,n1?,m2?,n2?)*T(p1?,r1?,p2?,r2?) =
      sum_(k1, 0, min_(n1,p1), binom_(n1,k1)*binom_(p1,k1)*fac_(k1)*
      sum_(k2, 0, min_(n2,p2), binom_(n2,k2)*binom_(p2,k2)*fac_(k2)*
          T(m1+p1-k1, n1+r1-k1, m2+p2-k2, n2+r2-k2)));
#endprocedure

* Z(m) is the paper's Z_0^m: P for m = 0, and -S^m otherwise.
Function Z;
#procedure ApplyZ
  id Z(0)*T(m1?,n1?,m2?,n2?) = delta_(m1-n1+m2-n2)*T(m1,n1,m2,n2);
  id Z(n?)*T(m1?,n1?,m2?,n2?) = Z(n, m1-n1+m2-n2)*T(m1,n1,m2,n2);
  id Z(n?,0) = 0;
  id Z(n?,k1?) = -1/k1^n;
#endprocedure
*--#] algebra :

*--#[ system :
* X is a+ + a, that is q without its factor sqrt(hbar/2). The factors return at the end.
#define X1 "(T(1,0,0,0) + T(0,1,0,0))"
#define X2 "(T(0,0,1,0) + T(0,0,0,1))"
#switch `SYSTEM'
  #case henon
    #define DEGREE "3"
    Local H0 = T(1,1,0,0) + T(0,0,1,1) + T(0,0,0,0);
    Local H1 = `X1'^2*`X2' - `X2'^3/3;
    #break
  #case quartic
    #define DEGREE "4"
    Local H0 = T(1,1,0,0) + T(0,0,0,0)/2;
    Local H1 = `X1'^4/4;
    #break
  #default
    #message SYSTEM must be henon or quartic
    #terminate 1
    #break
#endswitch
repeat;
  #call Product
endrepeat;
.sort:system;
Hide;
*--#] system :

*--#[ generator :
* The square table: F(n,m) is the sum over k of Z(m-k) [H1, F(n-1,k)].
* With G = i W, the generator is W(n) = -F(n,n+1). The paper's G_[N] lacks this minus sign.
#do m = 0, `ORDER'
  Local F0x`m' = Z(`m')*H1;
#enddo
#call ApplyZ
.sort:row 0;
Local W0 = -F0x1;
.sort
Hide W0;

#do n = 1, `ORDER'-1
  Drop <F{`n'-1}x0>, ..., <F{`n'-1}x`ORDER'>;
  #do k = 0, `ORDER'
    Local LF`k' = H1*F{`n'-1}x`k' - F{`n'-1}x`k'*H1;
  #enddo
  #call Product
  .sort:commutators `n';
  Drop LF0, ..., LF`ORDER';
  #do m = 0, `ORDER'
    Local F`n'x`m' =
      #do k = 0, `m'
        + Z({`m'-`k'})*LF`k'
      #enddo
    ;
  #enddo
  #call ApplyZ
  .sort:row `n';
  Local W`n' = -F`n'x{`n'+1};
  .sort
  Hide W`n';
#enddo
Drop <F{`ORDER'-1}x0>, ..., <F{`ORDER'-1}x`ORDER'>;
*--#] generator :

*--#[ ordered exponential :
* E(k) is the paper's F~_k^(n), as n falls from ORDER to 0. Here -i L_G is [W, .].
#do k = 0, `ORDER'
  Local E`k' = alpha^`k'*(H0 + alpha*H1);
#enddo
.sort:exponential;
#do n = `ORDER'-1, 0, -1
  Drop E{`n'+1};
  #do k = 0, `n'
    Local E`k' = E`k' + (W{`n'-`k'}*E{`n'+1} - E{`n'+1}*W{`n'-`k'})/{`n'+1};
  #enddo
  #call Product
  .sort:exponential `n';
#enddo
*--#] ordered exponential :

* Each power of alpha brings (hbar/2)^(DEGREE/2), and each commutator's S takes one hbar away.
id alpha^n?*T(?powers) = Term(n, 1 + n*(`DEGREE'-2)/2, ?powers)/2^(n*`DEGREE'/2);
.sort:units;
#write <`OUTPUT'> "%+E;", E0
.end
