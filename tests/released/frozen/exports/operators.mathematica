(* Written by kato-form. *)
(* System: cubic (1 mode) *)
(* Method: kato, through order 2 *)
(* Algorithm: flow *)

hamiltonian = (
  alpha^0*(
    + 1/2*hbar
    + hbar*ad ** a
  ) + alpha^1*(
    0
  ) + alpha^2*(
    - 11/8*hbar^2
    - 15/2*hbar^2*ad ** a
    - 15/4*hbar^2*ad^2 ** a^2
  )
);

generator = (
  alpha^0*(
    - 3*Sqrt[2]*I/4*Sqrt[hbar]*a
    - Sqrt[2]*I/12*Sqrt[hbar]*a^3
    + 3*Sqrt[2]*I/4*Sqrt[hbar]*ad
    - 3*Sqrt[2]*I/4*Sqrt[hbar]*ad ** a^2
    + 3*Sqrt[2]*I/4*Sqrt[hbar]*ad^2 ** a
    + Sqrt[2]*I/12*Sqrt[hbar]*ad^3
  ) + alpha^1*(
    + 9*I/4*hbar*a^2
    - 3*I/16*hbar*a^4
    + 3*I/2*hbar*ad ** a^3
    - 9*I/4*hbar*ad^2
    - 3*I/2*hbar*ad^3 ** a
    + 3*I/16*hbar*ad^4
  )
);

observables["x"] = (
  alpha^0*(
    + Sqrt[2]/2*Sqrt[hbar]*a
    + Sqrt[2]/2*Sqrt[hbar]*ad
  ) + alpha^1*(
    - 3/2*hbar
    + 1/2*hbar*a^2
    - 3*hbar*ad ** a
    + 1/2*hbar*ad^2
  ) + alpha^2*(
    + 11*Sqrt[2]/8*(hbar)^(3/2)*a
    + 3*Sqrt[2]/16*(hbar)^(3/2)*a^3
    + 11*Sqrt[2]/8*(hbar)^(3/2)*ad
    + 11*Sqrt[2]/8*(hbar)^(3/2)*ad ** a^2
    + 11*Sqrt[2]/8*(hbar)^(3/2)*ad^2 ** a
    + 3*Sqrt[2]/16*(hbar)^(3/2)*ad^3
  )
);

integrals["action"] = (
  alpha^0*(
    + 1/2*hbar
    + hbar*ad ** a
  ) + alpha^1*(
    + 3*Sqrt[2]/4*(hbar)^(3/2)*a
    + Sqrt[2]/4*(hbar)^(3/2)*a^3
    + 3*Sqrt[2]/4*(hbar)^(3/2)*ad
    + 3*Sqrt[2]/4*(hbar)^(3/2)*ad ** a^2
    + 3*Sqrt[2]/4*(hbar)^(3/2)*ad^2 ** a
    + Sqrt[2]/4*(hbar)^(3/2)*ad^3
  ) + alpha^2*(
    + 11/8*hbar^2
    + 15/2*hbar^2*ad ** a
    + 15/4*hbar^2*ad^2 ** a^2
  )
);
