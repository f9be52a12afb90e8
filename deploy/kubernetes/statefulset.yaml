apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: vistula
spec:
  # A second replica would be another venue, with books of its own, behind the same Service.
  replicas: 1
  serviceName: vistula
  selector:
    matchLabels:
      app.kubernetes.io/name: vistula
  template:
    metadata:
      labels:
        app.kubernetes.io/name: vistula
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60  # to log members out and write a snapshot
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: vistula
          image: vistula  # the name under which your cluster can pull it
          imagePullPolicy: IfNotPresent
          args: ["--config", "/config/venue.toml"]
          envFrom:
            - secretRef:
                name: vistula
          ports:
            - name: fix
              containerPort: 9878
            - name: http
              containerPort: 8080
          # HTTP answers only once the journal is replayed, for which this allows 10 minutes.
          startupProbe:
            httpGet: &health
              path: /api/health
              port: http
              scheme: HTTP  # HTTPS, if the venue file has https = true
              httpHeaders:
                - name: Host  # the pod's address would not be among allowed_hosts
                  value: localhost
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          readinessProbe:
            httpGet: *health
            periodSeconds: 10
            timeoutSeconds: 5
          livenessProbe:
            httpGet: *health
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests:
              cpu: 100m
              memory: 256Mi
            limits:
              memory: 1Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: data
              mountPath: /data
            - name: config
              mountPath: /config
              readOnly: true
      volumes:
        - name: config
          configMap:
            name: vistula
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 5Gi
