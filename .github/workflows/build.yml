name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: bash .ci/run

  windows:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python run.py test

  installer:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [linux, windows]
    runs-on: windows-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
          check-latest: true
      - run: choco install nsis --no-progress --yes
      - name: Build, and sign if there is a certificate
        env:
          CERTIFICATE: ${{ secrets.WINDOWS_CERTIFICATE_BASE64 }}
          WETDRY_CERTIFICATE_PASSWORD: ${{ secrets.WINDOWS_CERTIFICATE_PASSWORD }}
        run: |
          if ($env:CERTIFICATE) {
            $env:WETDRY_CERTIFICATE = "$env:RUNNER_TEMP\certificate.pfx"
            [IO.File]::WriteAllBytes($env:WETDRY_CERTIFICATE, [Convert]::FromBase64String($env:CERTIFICATE))
          }
          python packaging/build.py
      - name: Install, and run the self-test
        run: |
          $setup = Start-Process "dist\WetDry-$($env:GITHUB_REF_NAME.Substring(1))-setup.exe" /S -Wait -PassThru
          if ($setup.ExitCode) { throw "The installer ended with status $($setup.ExitCode)." }
          & "$env:LOCALAPPDATA\Programs\WetDry\wetdry.exe" self-test
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create $env:GITHUB_REF_NAME (Get-Item dist\*-setup.exe).FullName --draft --generate-notes
