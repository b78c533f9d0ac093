# Ice melts: the water fills 0 < x < s
u_t = u_xx
0 < x < s
0 < t < 1
u(0, t) = 1
u(s, t) = 0
s' = -St u_x(s, t)
u(x, 0) = 1 - x/s
s(0) = 0.1
St = 1
