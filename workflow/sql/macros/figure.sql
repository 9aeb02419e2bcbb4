-- A number as text, with a dagger if it rests on any runs that a time limit stopped.
CREATE TEMP MACRO figure(x, decimals, stopped := 0) AS
format('{:,.' || decimals || 'f}', round(x::DOUBLE, decimals) + 0) || if(stopped > 0, '†', '')
