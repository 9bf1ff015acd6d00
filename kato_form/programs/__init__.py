"""A System and a Request turned into a FORM program, and FORM's output into operators."""
