# A day's air temperature soaks into a brick wall; x is in metres and t in hours
rho c T_t = 3600 k T_xx
0 < x < L
0 < t < 24
T(x, 0) = 12 + 8 x/L
T(0, t) = table("weather.csv", t)
T(L, t) = 20
rho = 1800
c = 840
k = 0.7
L = 0.3
