#!/usr/bin/env bash
# publish_release.sh TAG FOLDER publishes every file under FOLDER, with checksums, as that tag's
# GitHub Release. Run again once a failed system is mended, it adds that system's files.
set -euo pipefail
tag=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/files"
# Every bundle brings the same two archives of Qt's source.
find "$2" -type f -exec cp {} "$work/files" \;
cd "$work/files"
[ -n "$(ls)" ] || { echo "Nothing was built, so nothing is published." >&2; exit 1; }
is_published=$(gh release view "$tag" >/dev/null 2>&1 && echo yes || true)
if [ "$is_published" ]; then
    # Files of an earlier run stay on offer, and so stay in the checksums and the notes.
    gh release download "$tag" --skip-existing
    rm -f SHA256SUMS.txt
fi
sha256sum -- * >../SHA256SUMS.txt

offer() {
    local file
    file=$(compgen -G "$2" | head -1) || true
    echo "| $1 | ${file:-Not in this release: its build or its tests failed.} |"
}
{
    echo "| For | File |"
    echo "|---|---|"
    offer "Excel, with nothing to install" "merit-finder.xlsx"
    offer "Windows 10 and 11" "*-setup.exe"
    offer "Windows 10 and 11, with no installer" "*-windows-*.zip"
    offer "macOS 14 or later, on Apple silicon" "*-darwin-*.zip"
    offer "Linux on x86-64, as new as Ubuntu 24.04 (glibc 2.39)" "*-linux-*.tar.xz"
    offer "Python" "*.whl"
    echo
    echo "No file is signed; SHA256SUMS.txt has their checksums. The bundles use Qt and PySide6 under"
    echo "the LGPL, version 3. Their source is in the qtbase and pyside-setup archives here."
} >../notes.md

if [ "$is_published" ]; then
    gh release upload "$tag" --clobber ./* ../SHA256SUMS.txt
    gh release edit "$tag" --notes-file ../notes.md
else
    gh release create "$tag" --verify-tag --title "MERIT Lookup ${tag#v}" --notes-file ../notes.md \
        ./* ../SHA256SUMS.txt
fi
