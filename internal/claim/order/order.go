// Package order lists the orders of growth that an asymptotic bound can have.
package order

// Order is a lower bound on how the calls grow with n. Its value is the string that results and JSON hold.
// In it, s is the number of states, and g the idle gap: the most idle steps that a node takes before it calls.
type Order string

// The orders.
const (
	Linear        Order = "Ω(n)"
	NLogN         Order = "Ω(n log n)"
	NLogNOverS    Order = "Ω(n log n / s)"
	NLogNOverGap  Order = "Ω(n log n / (1 + g))"
	NLogLogN      Order = "Ω(n log log n)"
	NLogLogNOverS Order = "Ω(n log log n / s)"
)

// IsSuperlinear reports whether the calls per node grow with n. It is false for the empty Order.
func (o Order) IsSuperlinear() bool { return o != "" && o != Linear }

// OfLowMemory is the order that the paper proves for a protocol with o(log log n) states.
func OfLowMemory(sync, statesGrow bool) Order {
	switch {
	case sync && statesGrow:
		return NLogLogNOverS
	case sync:
		return NLogLogN
	case statesGrow:
		return NLogNOverS
	}
	return NLogN
}
