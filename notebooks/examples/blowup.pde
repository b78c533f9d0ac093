# Blow-up: the paper's main experiment
u_t = u_xx + u^p
0 < x < 1
t > 0
u(x, 0) = A sin(pi x)
u(0, t) = 0
u(1, t) = 0
p = 2
A = 20
