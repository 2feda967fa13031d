"""What every other folder uses: errors, language, notes, text, limits and the version."""
