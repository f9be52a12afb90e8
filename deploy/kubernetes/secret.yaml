# Each key becomes a variable of the venue's environment. It does not start while one is empty.
# Fill in a copy that stays out of version control.
apiVersion: v1
kind: Secret
metadata:
  name: vistula
type: Opaque
stringData:
  VISTULA_TOKEN: ""
  FIX_PASSWORD: ""
