# A ball warms in a stirred bath, whose temperature is v
sphere
u_t = lap(u)
0 < x < 1
0 < t < 0.5
u(x, 0) = 0
u(1, t) = v
volume v' = -3 u_x(1, t)
v(0) = 1
volume = 1
