"""What the person sees and hears. The only importer of PsychoPy."""
