(* Written by kato-form. *)
(* System: custom (1 mode) *)
(* Method: kato, through order 2 *)
(* Algorithm: flow *)
(* Note: Mode 1 is scaled: q = sqrt(s*hbar/2)*(a + ad), with s = sqrt(2)/2. *)
(* g1 is the parameter g_1. *)

hamiltonian = (
  alpha^0*(
    + Sqrt[2]/2*hbar
    + Sqrt[2]*hbar*ad ** a
  ) + alpha^1*(
    + 3*Pi/8*hbar^2
    + 3*Pi/2*hbar^2*ad ** a
    + 3*Pi/4*hbar^2*ad^2 ** a^2
  ) + alpha^2*(
    - Exp[g1]^2/4
    - 3*Sqrt[2]*Cos[1]*Exp[g1]/8*hbar
    - 3*Sqrt[2]*Cos[1]*Exp[g1]/4*hbar*ad ** a
    - 11*Cos[1]^2/32*hbar^2
    - 15*Cos[1]^2/8*hbar^2*ad ** a
    - 15*Cos[1]^2/16*hbar^2*ad^2 ** a^2
    - 21*Sqrt[2]*Pi^2/64*hbar^3
    - 9*Sqrt[2]*Pi^2/4*hbar^3*ad ** a
    - 153*Sqrt[2]*Pi^2/64*hbar^3*ad^2 ** a^2
    - 17*Sqrt[2]*Pi^2/32*hbar^3*ad^3 ** a^3
  )
);

observables["x"] = (
  alpha^0*(
    + (2)^(1/4)/2*Sqrt[hbar]*a
    + (2)^(1/4)/2*Sqrt[hbar]*ad
  ) + alpha^1*(
    - Exp[g1]/2
    - 3*Sqrt[2]*Cos[1]/8*hbar
    + Sqrt[2]*Cos[1]/8*hbar*a^2
    - 3*Sqrt[2]*Cos[1]/4*hbar*ad ** a
    + Sqrt[2]*Cos[1]/8*hbar*ad^2
    - 3*(2)^(3/4)*Pi/16*(hbar)^(3/2)*a
    + (2)^(3/4)*Pi/32*(hbar)^(3/2)*a^3
    - 3*(2)^(3/4)*Pi/16*(hbar)^(3/2)*ad
    - 3*(2)^(3/4)*Pi/16*(hbar)^(3/2)*ad ** a^2
    - 3*(2)^(3/4)*Pi/16*(hbar)^(3/2)*ad^2 ** a
    + (2)^(3/4)*Pi/32*(hbar)^(3/2)*ad^3
  ) + alpha^2*(
    + 3*(2)^(1/4)*Cos[1]*Exp[g1]/16*Sqrt[hbar]*a
    + 3*(2)^(1/4)*Cos[1]*Exp[g1]/16*Sqrt[hbar]*ad
    + 3*Sqrt[2]*Exp[g1]*Pi/4*hbar
    - Sqrt[2]*Exp[g1]*Pi/4*hbar*a^2
    + 3*Sqrt[2]*Exp[g1]*Pi/2*hbar*ad ** a
    - Sqrt[2]*Exp[g1]*Pi/4*hbar*ad^2
    + 11*(2)^(3/4)*Cos[1]^2/64*(hbar)^(3/2)*a
    + 3*(2)^(3/4)*Cos[1]^2/128*(hbar)^(3/2)*a^3
    + 11*(2)^(3/4)*Cos[1]^2/64*(hbar)^(3/2)*ad
    + 11*(2)^(3/4)*Cos[1]^2/64*(hbar)^(3/2)*ad ** a^2
    + 11*(2)^(3/4)*Cos[1]^2/64*(hbar)^(3/2)*ad^2 ** a
    + 3*(2)^(3/4)*Cos[1]^2/128*(hbar)^(3/2)*ad^3
    + 31*Cos[1]*Pi/16*hbar^2
    - 111*Cos[1]*Pi/64*hbar^2*a^2
    + Cos[1]*Pi/32*hbar^2*a^4
    + 39*Cos[1]*Pi/4*hbar^2*ad ** a
    - 37*Cos[1]*Pi/32*hbar^2*ad ** a^3
    - 111*Cos[1]*Pi/64*hbar^2*ad^2
    + 39*Cos[1]*Pi/8*hbar^2*ad^2 ** a^2
    - 37*Cos[1]*Pi/32*hbar^2*ad^3 ** a
    + Cos[1]*Pi/32*hbar^2*ad^4
    + 189*(2)^(1/4)*Pi^2/256*(hbar)^(5/2)*a
    - 39*(2)^(1/4)*Pi^2/128*(hbar)^(5/2)*a^3
    + (2)^(1/4)*Pi^2/256*(hbar)^(5/2)*a^5
    + 189*(2)^(1/4)*Pi^2/256*(hbar)^(5/2)*ad
    + 909*(2)^(1/4)*Pi^2/512*(hbar)^(5/2)*ad ** a^2
    - 39*(2)^(1/4)*Pi^2/256*(hbar)^(5/2)*ad ** a^4
    + 909*(2)^(1/4)*Pi^2/512*(hbar)^(5/2)*ad^2 ** a
    + 303*(2)^(1/4)*Pi^2/512*(hbar)^(5/2)*ad^2 ** a^3
    - 39*(2)^(1/4)*Pi^2/128*(hbar)^(5/2)*ad^3
    + 303*(2)^(1/4)*Pi^2/512*(hbar)^(5/2)*ad^3 ** a^2
    - 39*(2)^(1/4)*Pi^2/256*(hbar)^(5/2)*ad^4 ** a
    + (2)^(1/4)*Pi^2/256*(hbar)^(5/2)*ad^5
  )
);
