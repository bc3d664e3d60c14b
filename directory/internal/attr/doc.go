// Package attr names the attributes that mean something to the directory, and says how each is treated.
// attributes.go is the table, and traits.go has the questions that can be put to it.
package attr
