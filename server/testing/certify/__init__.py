"""`bumpex certify`: leads a firm's own FIX client through a checklist, and grades it."""
