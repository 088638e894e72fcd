//! What the features of a built part resolved to, for the writers of other dialects.
