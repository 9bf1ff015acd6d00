(* Written by kato-form. *)
(* System: two-modes-g16 (2 modes, energies in cm-1) *)
(* Method: kato, through order 2 *)
(* Algorithm: projector *)
(* Note: Modes are numbered as in the log's anharmonic analysis. *)
(* Note: The Coriolis term is included, with zeta*sqrt(wj/wi) rounded to 8 decimals. Watson's constant -(A + B + C)/4 is not: it shifts all levels alike. *)
(* Note: Energies are in cm-1, with hbar = 1. The molecule is at alpha = 1. *)

hamiltonian = (
  alpha^0*(
    + 2250
    + 900*ad2 ** a2
    + 3600*ad1 ** a1
  ) + alpha^1*(
    0
  ) + alpha^2*(
    - 35335903/3840000
    - 1976279/96000*ad2 ** a2
    - 27889/7680*ad2^2 ** a2^2
    - 220441/6000*ad1 ** a1
    - 639527/24000*ad1 ** ad2 ** a1 ** a2
    - 374667/32000*ad1^2 ** a1^2
  )
);
