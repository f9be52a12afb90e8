# A venue for each team, behind one proxy. docs/hosting.md says how to run it and to add a team.
name: vistula-teams

x-venue: &venue
  build: ..
  read_only: true
  stop_grace_period: 30s
  restart: unless-stopped

services:
  proxy:
    image: caddy:2
    ports:
      - "${ADDRESS:-127.0.0.1}:8080:8080"
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
    restart: unless-stopped

  team-1:
    <<: *venue
    command: ["--config", "/config/venue.toml", "--root-path", "/team-1"]
    environment:
      VISTULA_TOKEN: "${TEAM_1_TOKEN:?set it in deploy/.env}"
      FIX_PASSWORD: "${TEAM_1_PASSWORD:?set it in deploy/.env}"
    ports:
      - "${ADDRESS:-127.0.0.1}:9881:9878"
    volumes:
      - team-1:/data
      - ./venue.toml:/config/venue.toml:ro

  team-2:
    <<: *venue
    command: ["--config", "/config/venue.toml", "--root-path", "/team-2"]
    environment:
      VISTULA_TOKEN: "${TEAM_2_TOKEN:?set it in deploy/.env}"
      FIX_PASSWORD: "${TEAM_2_PASSWORD:?set it in deploy/.env}"
    ports:
      - "${ADDRESS:-127.0.0.1}:9882:9878"
    volumes:
      - team-2:/data
      - ./venue.toml:/config/venue.toml:ro

volumes:
  team-1:
  team-2:
