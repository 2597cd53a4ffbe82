"""`slfem sweep`: one study on many variations of a case."""
