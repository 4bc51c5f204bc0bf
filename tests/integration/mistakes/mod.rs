//! From a wrong model to its mistake: warnings, root causes and fixes.
