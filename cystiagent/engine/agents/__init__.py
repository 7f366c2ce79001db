"""What happens to one tapeworm, pig or defecation site, in whichever step."""
