# Two solitons collide on a ring
u_t + 6 u u_x + u_xxx = 0
-30 < x < 30
0 < t < 8
periodic
soliton(c, z) = c/2 * sech(sqrt(c) z/2)^2
u(x, 0) = soliton(fast, x + 15) + soliton(slow, x + 3)
fast = 4
slow = 1
