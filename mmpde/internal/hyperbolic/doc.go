// Package hyperbolic knows the waves of first-order equations: how fast they are, where
// they steepen, and whether a jump in them has a meaning. It knows no method.
package hyperbolic
