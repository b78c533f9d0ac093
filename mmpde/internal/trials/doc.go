// Package trials holds tests alone. They try mmpde as a user would, through its
// public API, on problems whose answers come from elsewhere.
//
// To try many more made-up solutions than the default few:
//
//	go test ./mmpde/internal/trials -run MadeUp -v -madeup 3000 -timeout 0
package trials
