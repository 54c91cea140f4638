"""The headquarters sheet (本部資料): a body's figures at one moment, numbered and never changed."""
