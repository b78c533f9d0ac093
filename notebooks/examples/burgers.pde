# Burgers' equation: a wave steepens into a shock
u_t = eps u_xx - u u_x
0 < x < 1
0 < t < 1
u(x, 0) = sin(2 pi x) + sin(pi x)/2
u(0, t) = 0
u(1, t) = 0
eps = 1e-3
