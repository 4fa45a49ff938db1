"""Sequential unconstrained minimisation: penalties, inner methods and extrapolation."""
