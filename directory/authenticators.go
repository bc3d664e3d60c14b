package directory

import "example.com/ambit/directory/internal/authn"

// Enrolment is a software token that is not stored yet.
type Enrolment = authn.Enrolment
