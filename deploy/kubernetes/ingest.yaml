# The write API, and the consumer of the inbound topics.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: antfleet-ingest
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: antfleet, app.kubernetes.io/component: ingest }
  template:
    metadata:
      labels: { app.kubernetes.io/name: antfleet, app.kubernetes.io/component: ingest }
    spec:
      automountServiceAccountToken: false
      # Kubernetes' own ANTFLEET_* variables could be taken for settings.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: { type: RuntimeDefault }
      volumes:
        - { name: cache, emptyDir: {} }
      containers:
        - name: ingest
          image: antfleet:0.2.0
          args: [run, ingest]
          envFrom:
            - configMapRef: { name: antfleet }
            - secretRef: { name: antfleet }
          ports:
            - { name: http, containerPort: 8080 }
            - { name: metrics, containerPort: 9101 }
          startupProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 3
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 500m, memory: 256Mi }
            limits: { memory: 1Gi }
          volumeMounts:
            - { name: cache, mountPath: /var/cache/antfleet }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata:
  name: antfleet-ingest
spec:
  selector: { app.kubernetes.io/name: antfleet, app.kubernetes.io/component: ingest }
  ports:
    - { name: http, port: 8080, targetPort: http }
