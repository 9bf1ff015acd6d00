(* Written by kato-form. *)
(* System: henon (2 modes) *)
(* Method: kato, through order 4 *)
(* Algorithm: projector *)

hamiltonian = (
  alpha^0*(
    + hbar
    + hbar*ad2 ** a2
    + hbar*ad1 ** a1
  ) + alpha^1*(
    0
  ) + alpha^2*(
    - 1/9*hbar^2
    - 2/3*hbar^2*ad2 ** a2
    - 5/12*hbar^2*ad2^2 ** a2^2
    - 7/12*hbar^2*ad2^2 ** a1^2
    - 2/3*hbar^2*ad1 ** a1
    + 1/3*hbar^2*ad1 ** ad2 ** a1 ** a2
    - 7/12*hbar^2*ad1^2 ** a2^2
    - 5/12*hbar^2*ad1^2 ** a1^2
  ) + alpha^3*(
    0
  ) + alpha^4*(
    - 11/108*hbar^3
    - 61/54*hbar^3*ad2 ** a2
    - 47/48*hbar^3*ad2^2 ** a2^2
    + 7/48*hbar^3*ad2^2 ** a1^2
    - 235/432*hbar^3*ad2^3 ** a2^3
    + 175/144*hbar^3*ad2^3 ** a1^2 ** a2
    - 61/54*hbar^3*ad1 ** a1
    - 9/4*hbar^3*ad1 ** ad2 ** a1 ** a2
    + 47/16*hbar^3*ad1 ** ad2^2 ** a1 ** a2^2
    - 161/144*hbar^3*ad1 ** ad2^2 ** a1^3
    + 7/48*hbar^3*ad1^2 ** a2^2
    - 47/48*hbar^3*ad1^2 ** a1^2
    + 175/144*hbar^3*ad1^2 ** ad2 ** a2^3
    - 65/16*hbar^3*ad1^2 ** ad2 ** a1^2 ** a2
    - 161/144*hbar^3*ad1^3 ** a1 ** a2^2
    + 101/432*hbar^3*ad1^3 ** a1^3
  )
);
