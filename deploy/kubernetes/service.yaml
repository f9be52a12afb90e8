apiVersion: v1
kind: Service
metadata:
  name: vistula
spec:
  selector:
    app.kubernetes.io/name: vistula
  ports:
    - name: fix
      port: 9878
      targetPort: fix
    - name: http
      port: 8080
      targetPort: http
