# A dam breaks, and the bore comes back from a wall: depth h, discharge q
h_t + (q)_x = 0
q_t + (q^2/h + g h^2/2)_x = 0
0 < x < 100
0 < t < 18
h(x, 0) = 2 for x < 50
h(x, 0) = shallow for x >= 50
q(x, 0) = 0
q(100, t) = 0
open
g = 9.81
shallow = 0.5
