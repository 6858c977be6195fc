# Publishes assignments, and serves the read API and the live page.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: antfleet-publisher
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: antfleet, app.kubernetes.io/component: publisher }
  template:
    metadata:
      labels: { app.kubernetes.io/name: antfleet, app.kubernetes.io/component: publisher }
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
      # Quotes use the image's compiled search, which Numba wants in a writable place.
      initContainers:
        - name: compiled-search
          image: antfleet:0.2.0
          command: [cp, -R, /var/cache/antfleet/compiled, /cache/]
          volumeMounts:
            - { name: cache, mountPath: /cache }
          resources:
            requests: { cpu: 100m, memory: 64Mi }
            limits: { memory: 128Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      containers:
        - name: publisher
          image: antfleet:0.2.0
          args: [run, publisher]
          envFrom:
            - configMapRef: { name: antfleet }
            - secretRef: { name: antfleet }
          ports:
            - { name: http, containerPort: 8081 }
            - { name: metrics, containerPort: 9104 }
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
            requests: { cpu: 500m, memory: 768Mi }
            limits: { memory: 2Gi }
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
  name: antfleet-publisher
spec:
  selector: { app.kubernetes.io/name: antfleet, app.kubernetes.io/component: publisher }
  ports:
    - { name: http, port: 8081, targetPort: http }
