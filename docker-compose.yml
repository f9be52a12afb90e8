services:
  vistula:
    build: .
    # The sandbox's sessions have no passwords, which is safe while the ports below are published
    # on 127.0.0.1 only. For a venue of your own, mount its folder and use the second command.
    command: ["--allow-open-sessions"]
    # command: ["--config", "/config/venue.toml"]
    environment:
      - VISTULA_TOKEN  # if it is not set, the log shows a link with a new one
    ports:
      - "127.0.0.1:9878:9878"
      - "127.0.0.1:8080:8080"
    volumes:
      - data:/data
      # - ./my-venue:/config:ro
    stop_grace_period: 30s
    restart: unless-stopped

volumes:
  data:
