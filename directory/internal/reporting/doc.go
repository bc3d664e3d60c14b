// Package reporting answers questions about the directory: reports, explain, and what can be granted.
package reporting
