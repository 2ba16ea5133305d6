apiVersion: apps/v1
kind: Deployment
metadata:
  name: meritcast-worker
spec:
  replicas: 1
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: meritcast
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      # Or the Service would add variables that look like meritcast's settings.
      enableServiceLinks: false
      # A worker puts its jobs back in the queue, and does not finish them.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: meritcast
          args: [worker]
          envFrom:
            - configMapRef: {name: meritcast}
            - secretRef: {name: meritcast}
          env:
            # By name as well, so that a Secret without it is reported.
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: {name: meritcast, key: DATABASE_URL}
            - {name: TMPDIR, value: /tmp}
            - {name: GOMEMLIMIT, value: 3GiB}
          ports:
            - {name: http, containerPort: 8080}
          # Nothing answers until the migrations are done, which get ten minutes.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 4
          resources:
            requests: {cpu: 2, memory: 2Gi, ephemeral-storage: 4Gi}
            limits: {cpu: 4, memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: scratch, emptyDir: {}}
---
# Lists every pod in DNS, ready or not, for Prometheus.
apiVersion: v1
kind: Service
metadata:
  name: meritcast-worker-pods
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: meritcast
    app.kubernetes.io/component: worker
  ports:
    - {name: http, port: 8080, targetPort: http}
