# A soliton of the nonlinear Schrödinger equation
complex psi
i psi_t + psi_xx + |psi|^2 psi = 0
-10 < x < 15
0 < t < 1.5
psi(x, 0) = sqrt(2) a sech(a x) exp(i v x/2)
psi(-10, t) = 0
psi(15, t) = 0
a = 2
v = 3
