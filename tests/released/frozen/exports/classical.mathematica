(* Written by kato-form. *)
(* System: pendulum (1 mode, classical) *)
(* Method: kato, through order 4 *)
(* Algorithm: hypervirial *)

hamiltonian = (
  alpha^0*(
    + hbar*ad*a
  ) + alpha^1*(
    - 1/16*hbar^2*ad^2*a^2
  ) + alpha^2*(
    - 1/256*hbar^3*ad^3*a^3
  ) + alpha^3*(
    - 5/8192*hbar^4*ad^4*a^4
  ) + alpha^4*(
    - 33/262144*hbar^5*ad^5*a^5
  )
);
