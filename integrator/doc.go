// Package integrator solves stiff ordinary differential equations and
// differential-algebraic equations of index 1,
//
//	F(t, y, y') = 0,
//
// by backward differentiation formulas (BDF) of orders 1 to 5, with the step
// and the order chosen as it goes. It is of the class of DASSL and SUNDIALS
// IDA, in pure Go. Settings.Method may choose [Radau] instead, for waves, for
// frequent restarts or for tight tolerances.
//
// # Posing a problem
//
// A [Problem] holds the residual F, the interval and the initial values. [ODE]
// makes the residual of y' = f(t, y), and [MassODE] that of M y' = f(t, y):
//
//	res, err := integrator.Solve(ctx, integrator.Problem{
//		Residual: integrator.ODE(f), T0: 0, T1: 10, Y0: y0,
//	}, nil)
//
// The initial slopes and the algebraic components need only be guesses. The
// solver finds values that satisfy F = 0, and lists each [Change].
//
// # Accuracy
//
// [Settings] allow each step an error of RelTol |y| + AbsTol. The errors of
// many steps add up, so the result is often ten or a hundred times further off.
// To learn how far, solve again with a hundredth of the tolerances.
//
// # Reading the solution
//
// [Solve] returns the last state, the states at Settings.Times and, with
// Settings.Dense, a solution that [Result.At] evaluates anywhere. An [Event]
// finds where a function of the solution crosses zero, and may stop there.
//
// A [Stepper] does the same work one step at a time. Use it to watch the steps,
// or to stop at a jump in the solution or the equations and [Stepper.Restart].
//
// # Large problems
//
// Each step solves linear systems with the matrix dF/dy + cj dF/dy'. If each
// equation involves only nearby unknowns, say so with a [Structure]: time and
// memory then grow linearly with the size of the problem. That holds on a ring
// too ([Cyclic]), and with a few full rows and columns ([Bordered]). The matrix
// is found by differences unless Problem.Jacobian supplies it.
//
// # Failure
//
// Every error is an [*Error], which gives the time and step size and wraps a
// cause such as [ErrStepTooSmall]. Solve returns what it has computed as well.
// A residual that cannot be evaluated at a trial point returns [ErrReject], and
// the step is tried again, shorter.
//
// Solves share no state, so any number may run side by side.
package integrator
