name: Release

on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  check:
    uses: ./.github/workflows/ci.yml

  publish:
    needs: check
    runs-on: ubuntu-latest
    container: node:26-bookworm
    permissions:
      contents: write
      # For npm's trusted publishing, which needs no stored token.
      id-token: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: package
      - name: Check that the tag is the package's version
        run: test -f "node-scsynth-${GITHUB_REF_NAME#v}.tgz"
      - name: Gather the source of every carried part, as the GPL asks
        run: |
          sed -i 's/^Types: deb$/Types: deb deb-src/' /etc/apt/sources.list.d/debian.sources
          apt-get update
          apt-get install --yes gh jq
          tar --extract --file node-scsynth-*.tgz
          mkdir engine-sources
          jq -r '.[] | "\(.source)=\(.sourceVersion)"' package/prebuilds/*/parts.json | sort -u |
            (cd engine-sources && xargs apt-get source --download-only)
          tar --create --file engine-sources.tar engine-sources
      - run: gh release create "$GITHUB_REF_NAME" --generate-notes node-scsynth-*.tgz engine-sources.tar
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
      - run: npm publish ./node-scsynth-*.tgz --provenance
