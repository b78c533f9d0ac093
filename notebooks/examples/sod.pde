# Sod's shock tube: a gas of density rho, momentum m and energy E
rho_t + (m)_x = 0
m_t + (m^2/rho + p)_x = 0
E_t + ((E + p) m/rho)_x = 0
p = (gamma - 1) (E - m^2/(2 rho))
0 < x < 1
0 < t < 0.2
rho(x, 0) = 1 - 0.875 step(x - 0.5)
m(x, 0) = 0
E(x, 0) = (1 - 0.9 step(x - 0.5))/(gamma - 1)
open
gamma = 1.4
