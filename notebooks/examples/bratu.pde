# Bratu's boundary value problem. It has two solutions, one, or none.
u_xx + lambda exp(u) = 0
0 < x < 1
u(0) = u(1) = 0
u(x) = A sin(pi x)   # the first guess: A = 3 leads to the upper solution
lambda = 2
A = 0
