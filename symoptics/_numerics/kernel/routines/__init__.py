"""The part of a kernel that is the same for every profile. It is read as text, and joined with the derived part."""
