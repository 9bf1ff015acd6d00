(* Written by kato-form. *)
(* System: custom (2 modes) *)
(* Method: kato, through order 2 *)
(* Algorithm: flow *)
(* Note: Mode 1 is scaled: q1 = sqrt(s*hbar/2)*(a + ad), with s = 1/(m*w). *)
(* parE is the parameter E. *)

hamiltonian = (
  alpha^0*(
    + (w/2 + 1/2)*hbar
    + hbar*ad2 ** a2
    + w*hbar*ad1 ** a1
  ) + alpha^1*(
    0
  ) + alpha^2*(
    - parE^2*(3*w + 2)/8/m/w^2/(w + 2)*hbar^2
    - parE^2*(3*w + 4)/2/m/w^2/(w + 2)*hbar^2*ad2 ** a2
    - parE^2*(3*w^2 - 8)/4/m/w^2/(w + 2)/(w - 2)*hbar^2*ad2^2 ** a2^2
    + parE^2/m/w/(w + 2)/(w - 2)*hbar^2*ad1 ** a1
    + 2*parE^2/m/w/(w + 2)/(w - 2)*hbar^2*ad1 ** ad2 ** a1 ** a2
  )
);

observables["x"] = (
  alpha^0*(
    + Sqrt[2]*Sqrt[m]*Sqrt[w]/2/m/w*Sqrt[hbar]*a1
    + Sqrt[2]*Sqrt[m]*Sqrt[w]/2/m/w*Sqrt[hbar]*ad1
  ) + alpha^1*(
    - parE/2/m/w^2*hbar
    - parE/2/m/(w + 2)/(w - 2)*hbar*a2^2
    - parE/m/w^2*hbar*ad2 ** a2
    - parE/2/m/(w + 2)/(w - 2)*hbar*ad2^2
  ) + alpha^2*(
    - Sqrt[2]*Sqrt[m]*Sqrt[w]*parE^2*(3*w^2 - 4)/4/m^2/w^3/(w + 2)^2/(w - 2)^2*(hbar)^(3/2)*a1
    + Sqrt[2]*Sqrt[m]*Sqrt[w]*parE^2/4/m^2/w^2/(w + 1)/(w + 2)*(hbar)^(3/2)*a1 ** a2^2
    - Sqrt[2]*Sqrt[m]*Sqrt[w]*parE^2*(3*w^2 - 4)/2/m^2/w^3/(w + 2)^2/(w - 2)^2*(hbar)^(3/2)*ad2 ** a1 ** a2
    - Sqrt[2]*Sqrt[m]*Sqrt[w]*parE^2/4/m^2/w^2/(w - 1)/(w - 2)*(hbar)^(3/2)*ad2^2 ** a1
    - Sqrt[2]*Sqrt[m]*Sqrt[w]*parE^2*(3*w^2 - 4)/4/m^2/w^3/(w + 2)^2/(w - 2)^2*(hbar)^(3/2)*ad1
    - Sqrt[2]*Sqrt[m]*Sqrt[w]*parE^2/4/m^2/w^2/(w - 1)/(w - 2)*(hbar)^(3/2)*ad1 ** a2^2
    - Sqrt[2]*Sqrt[m]*Sqrt[w]*parE^2*(3*w^2 - 4)/2/m^2/w^3/(w + 2)^2/(w - 2)^2*(hbar)^(3/2)*ad1 ** ad2 ** a2
    + Sqrt[2]*Sqrt[m]*Sqrt[w]*parE^2/4/m^2/w^2/(w + 1)/(w + 2)*(hbar)^(3/2)*ad1 ** ad2^2
  )
);
