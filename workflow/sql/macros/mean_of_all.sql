-- A mean that is blank if any value is: leaving out a failed run would flatter the rest.
CREATE TEMP MACRO mean_of_all(x) AS if(count(x) = count(*), avg(x), NULL)
